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


def test_residuals_of_rounded_times_are_spread_unless_told_otherwise(command, plain_file, cascades):
    path = plain_file({"a": 60 * (cascades[0].times // 5)})
    fit = hawkesn.fit(hawkesn.read_cascades(path), "EXPN")
    line = "plot", path, "-m EXPN --kind residuals --seed 3 -o drawn.png"
    assert_drawn(command(*line), hawkesn.plots.residuals(fit, resolution=None, seed=3))
    assert_drawn(command(*line, "--resolution 0"), hawkesn.plots.residuals(fit))


def test_an_sir_fit_is_drawn(command, retweets, cascades):
    fit = hawkesn.fit_sir(cascades[1], "EXPN", fixed={"N": 200})
    line = f"--cascade {cascades.names[1]} -m EXPN --sir --fix N=200 --kind recovery -o drawn.png"
    assert_drawn(command("plot", retweets, line), hawkesn.plots.recovery(fit))


@pytest.mark.parametrize("kind", ["events", "residuals", "kernel", "recovery", "forecast"])
def test_a_saved_fit_is_drawn_with_no_file(command, cascades, kind):
    fit = hawkesn.fit(cascades[1], "EXPN", 300)
    fit.save("fit.json")
    if kind == "forecast":
        figure = hawkesn.plots.forecast(cascades[1], 300, model=fit)
    else:
        figure = getattr(hawkesn.plots, kind)(fit)
    assert_drawn(command(f"plot -m fit.json --kind {kind} -o drawn.png"), figure)


def test_the_axes_name_only_a_unit_that_is_known(command, plain_file):
    path = plain_file({"a": [0, 1, 1.5, 2, 4]})
    command("plot", path, "-o unknown.svg")
    command("plot", path, "--time-unit d -o days.svg")
    assert "first event (" not in Path("unknown.svg").read_text()
    assert "first event (d" in Path("days.svg").read_text()


def test_the_suffix_chooses_the_format(command, plain_file, kernel_file):
    path = plain_file({"a": [0, 1, 1.5, 2, 4, 4.5, 9, 20]})
    command("plot", path, "--kind kernel -m LOGLOGISTIC -o fitted.PDF --kernel", kernel_file)
    assert Path("fitted.PDF").read_bytes().startswith(b"%PDF")
