from hawkesn.study.page.section import Section

SECTION = Section(
    "Bots", "Does the better model depend on how many of the users are bots?", place=70, claims=[5]
)
