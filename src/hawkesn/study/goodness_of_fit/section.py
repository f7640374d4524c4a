from hawkesn.study.page.section import Digest, Section

SECTION = Section(
    "Goodness of fit",
    "How often does each model pass the tests of fit?",
    place=50,
    claims=[2, 3],
    digests={
        "goodness_of_fit": Digest(
            "Cascades that pass each test, with times as recorded",
            value="pass_rate",
            down=["model"],
            across=["dataset", "test"],
            where={"times": ["recorded"]},
        ),
    },
    shares=["pass_rate"],
)
