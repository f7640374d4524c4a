from pathlib import Path

import pytest

import hawkesn
from hawkesn.plots.style import save


def assert_drawn(outcome, figure):
    assert outcome.status == 0, outcome.err
    save(figure, "wanted.png")
    assert Path("drawn.png").read_bytes() == Path("wanted.png").read_bytes()


def test_the_largest_cascade_is_drawn_by_default(command, retweets, cascades):
    largest = max(cascades, key=len)
    outcome = command("plot", retweets, "-o drawn.png")
    assert_drawn(outcome, hawkesn.plots.events(largest))
    assert f"cascade {largest.name}, the largest of 12" in outcome.err


@pytest.mark.parametrize("kind", ["events", "residuals"])
def test_a_cascade_with_its_fit(command, retweets, cascades, kind):
    one = cascades[1]
    line = f"--kind {kind} --cascade {one.name} -m mEXPN -p rho=0.2 --until 400 -o drawn.png"
    fit = hawkesn.fit(one, "mEXPN", 400, fixed={"rho": 0.2})
    assert_drawn(command("plot", retweets, line), getattr(hawkesn.plots, kind)(one, fit))


@pytest.mark.parametrize("kind", ["kernel", "recovery"])
def test_a_curve_from_parameters_alone(command, kind):
    line = f"plot --kind {kind} -m EXPN -p beta=0.5,gamma=0.1 --until 9 --unit d -o drawn.png"
    figure = getattr(hawkesn.plots, kind)("EXPN", {"beta": 0.5, "gamma": 0.1}, 9, unit="d")
    assert_drawn(command(line), figure)


def test_the_suffix_chooses_the_format(command, plain_file, kernel_file):
    path = plain_file({"a": [0, 1, 1.5, 2, 4, 4.5, 9, 20]})
    command("plot", path, "--kind kernel -m LOGLOGISTIC -o fitted.PDF --kernel", kernel_file)
    assert Path("fitted.PDF").read_bytes().startswith(b"%PDF")
