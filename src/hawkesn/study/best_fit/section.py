from hawkesn.study.page.section import Section

SECTION = Section(
    "Which model fits best",
    "Does the better model depend on a cascade's size and duration?",
    place=60,
    claims=[4],
)
