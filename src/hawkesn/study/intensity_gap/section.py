from hawkesn.study.page.section import Digest, Section

SECTION = Section(
    "The gap in intensity",
    "How far is HawkesN's intensity from the mean of SIR's?",
    place=100,
    digests={
        "intensity_gap": Digest(
            "The relative gap, with gamma across",
            value="relative_gap",
            down=["mean", "beta"],
            across=["gamma"],
        ),
    },
    shares=["relative_gap"],
)
