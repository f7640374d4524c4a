from hawkesn.study.page.section import Section

SECTION = Section("Kernels", "Which law of recovery does each Hawkes kernel stand for?", place=10)
