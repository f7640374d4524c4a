"""What the paper leaves open, and its most literal reading of each such choice.

The literal option is what the paper's text or formulas say. Where they are silent it is what the
authors' code does, and failing that the option that adds least to the text. No result has a say.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    name: str
    literal: str
    others: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Reading:
    """The literal option of every choice but one: `reading[TIMES]` is "recorded" or "spread"."""

    choice: Choice | None = None
    option: str = ""

    def __getitem__(self, choice: Choice) -> str:
        return self.option if choice == self.choice else choice.literal

    def literal(self, choice: Choice) -> bool:
        return self[choice] == choice.literal


LITERAL = Reading()
PAIRED = "cascade by cascade"

END = Choice(
    "end of observation",
    "last infection",
    ("end of outbreak",),
    "Appendix B's likelihoods stop at the last event.",
)
SMALL_BIAS = Choice(
    "small bias",
    "below the recovery parameter's",
    ("under a tenth of beta",),
    "The text calls the bias small only in relation to the other parameters'.",
)
OVER_CELLS = Choice(
    "average over cells",
    "mean",
    ("median",),
    "Figure 2 shows every cell, so every cell counts.",
)
TIMES = Choice(
    "times",
    "recorded",
    ("spread",),
    "The text does nothing to the time stamps.",
)
TESTED = Choice(
    "events tested",
    "those fitted",
    ("all", "all and refitted"),
    "The tests are of the fit to the first 40%; unseen events have an experiment of their own.",
)
SUBCRITICAL = Choice(
    "subcritical bound",
    "kept",
    ("lifted",),
    "The text fits Hawkes as Mishra et al. do, and the authors' code has the bound.",
)
C_BOUND = Choice(
    "bound on c",
    "kept",
    ("lifted",),
    "The text gives no upper bound, and the authors' code stops at 300 s.",
)
MARGIN = Choice(
    "margin",
    "single",
    ("double",),
    "The text has none for 'about' or 'alike'. Single is 2 points of a pass rate, 5 of a share.",
)
PASS_RATE = Choice(
    "pass rate",
    "KS and ED",
    ("KS", "ED"),
    "The text compares the models straight after saying that these two tests rank them alike.",
)
CORNERS = Choice(
    "large and short",
    "halves",
    ("quarters",),
    "The text draws no line, and halves leave out the fewest cascades.",
)
COMPARED = Choice(
    "cascades compared",
    "all",
    ("both pass KS",),
    "The share of 73% is given of all the cascades under the size limit.",
)
VIEW = Choice(
    "holdout view",
    "plug-in",
    ("all finite", "told N", "averaged"),
    "The text scores the later events under the fitted parameters, and leaves no cascade out.",
)
MARKS = Choice(
    "marks",
    "with",
    ("without",),
    "Figure 4 has both, and the other comparisons of fit use marks.",
)
AVERAGE = Choice(
    "average",
    "median",
    ("mean", PAIRED),
    "The evidence is a box plot for each model, and a box is centred on its median.",
)
FAILURES = Choice(
    "failed forecasts",
    "left out",
    ("infinite error",),
    "A forecast that was not made has no relative error to plot.",
)
SMALL_OUTBREAK = Choice(
    "small outbreak",
    "a tenth of N",
    ("one case", "half of N"),
    "The text gives no size. A tenth of N parts early extinction from a major outbreak.",
)
CONDITION = Choice(
    "size distribution",
    "given the fitted events",
    ("unconditional",),
    "The appendix defines it on the runs that reach the fitted events.",
)
SMOOTHING = Choice(
    "smoothing",
    "as configured",
    ("half as wide",),
    "The appendix smooths the sizes, and does not say how.",
)

# The choices that bear on each claim.
CHOICES = {
    1: (END, SMALL_BIAS, OVER_CELLS),
    2: (TIMES, TESTED, SUBCRITICAL, C_BOUND, MARGIN),
    3: (TIMES, TESTED, SUBCRITICAL, C_BOUND, MARGIN, PASS_RATE),
    4: (TIMES, TESTED, SUBCRITICAL, C_BOUND, CORNERS),
    5: (TIMES, TESTED, SUBCRITICAL, C_BOUND, MARGIN, COMPARED),
    6: (VIEW, AVERAGE, MARKS, SUBCRITICAL, C_BOUND),
    7: (AVERAGE, FAILURES),
    8: (SMALL_OUTBREAK,),
    9: (AVERAGE, CONDITION, SMOOTHING, MARGIN),
}
