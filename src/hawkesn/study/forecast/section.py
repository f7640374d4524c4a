from hawkesn.study.page.section import Digest, Section

SECTION = Section(
    "Forecasts with intervals",
    "Beyond the paper: how close are the forecasts, and do their intervals hold?",
    place=130,
    digests={
        "forecast": Digest(
            "The median relative error of the final size",
            value="median",
            down=["method"],
            across=["dataset"],
        ),
        "forecast_default": Digest(
            "The median relative error, by seconds watched and, under those, by horizon",
            value="median_error",
            down=["dataset", "method"],
            across=["until", "horizon"],
        ),
        "forecast_calibration": Digest(
            "Final sizes inside the interval, with its level across",
            value="coverage",
            down=["dataset", "method"],
            across=["level"],
            where={"level": [0.5, 0.8, 0.9]},
        ),
    },
    shares=["level", "coverage", "size_below", "size_above", "unfamiliar"],
)
