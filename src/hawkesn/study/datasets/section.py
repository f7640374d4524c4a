from hawkesn.study.page.section import Section

SECTION = Section(
    "Data sets", "How many cascades does the run study, and how large are they?", place=40
)
