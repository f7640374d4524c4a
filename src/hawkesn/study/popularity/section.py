from hawkesn.study.page.section import Digest, Section

SECTION = Section(
    "Final size",
    "Which method best predicts how large a cascade will grow?",
    place=90,
    claims=[7],
    digests={
        "popularity": Digest(
            "The median relative error, on the cascades where no method fails",
            value="median",
            down=["method"],
            across=["dataset"],
            where={"view": ["common"]},
        ),
    },
)
