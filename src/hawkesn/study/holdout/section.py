from hawkesn.study.page.section import Digest, Section

SECTION = Section(
    "Held-out events",
    "How well does a fit to a cascade's start predict the rest of it?",
    place=80,
    claims=[6],
    digests={
        "holdout": Digest(
            "The median score over cascades; lower is better",
            value="median",
            down=["model"],
            across=["view", "dataset"],
            where={"view": ["plug-in", "averaged"]},
        ),
        "holdout_pairs": Digest(
            "The median of HawkesN's averaged score less Hawkes's, with its interval",
            value="median_difference",
            down=["hawkesn", "hawkes"],
            across=["dataset"],
            where={"view": ["averaged"]},
        ),
    },
)
