from hawkesn.study.page.section import Section

SECTION = Section(
    "SIR and HawkesN", "How does an outbreak look when its recoveries are hidden?", place=20
)
