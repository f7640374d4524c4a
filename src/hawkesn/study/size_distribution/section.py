from hawkesn.study.page.section import Section

SECTION = Section(
    "Outbreak sizes", "Do SIR and HawkesN end at the same sizes?", place=110, claims=[8]
)
