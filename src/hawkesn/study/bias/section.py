from hawkesn.study.page.section import Section

SECTION = Section(
    "Bias of the estimates",
    "Can an outbreak's parameters be found from its infections alone?",
    place=30,
    claims=[1],
)
