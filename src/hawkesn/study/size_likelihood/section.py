from hawkesn.study.page.section import Section

SECTION = Section(
    "Likelihood of the size",
    "Under which model is a cascade's final size likelier?",
    place=120,
    claims=[9],
)
