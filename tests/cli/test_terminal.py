"""What a person reads of fits: the branching factor first, and no maximum without its context."""

import pytest

import hawkesn
from hawkesn.cli import terminal
from hawkesn.fitting import table as fit_tables

SEEN = "branching_factor_seen"


@pytest.mark.parametrize(("flags", "name"), [("", "Branching factor"), ("--sir", "R0")])
def test_the_posterior_median_leads_unasked(command, retweets, cascades, flags, name):
    line = "fit", retweets, f"-m EXPN --cascade {cascades.names[0]} --cascade {cascades.names[1]}"
    title, _, header, _, first, *_ = command(*line, flags, terminal=True).out.splitlines()
    row = command(*line, flags, "--intervals").table.iloc[0]
    assert (title, row["interval_method"]) == (name, "posterior")
    assert header.index("posterior median") < header.index("95% interval") < header.index("ML")
    columns = (f"{SEEN}_median", f"{SEEN}_lower", f"{SEEN}_upper", SEEN)
    median, lower, upper, maximum = (terminal.number(row[column]) for column in columns)
    assert first.split()[2:7] == [median, lower, "to", upper, maximum]


def test_a_pipe_keeps_the_maximum_with_its_code(command, retweets, cascades):
    piped = command("fit", retweets, "-m EXPN")
    assert piped.table[SEEN][0] == hawkesn.fit(cascades[0], "EXPN").branching_factor_seen
    assert "weakly_identified" in piped.codes
    assert f"{SEEN}_median" not in piped.table


def test_one_fit_is_shown_as_its_summary(command, retweets, cascades):
    screen = command("fit", retweets, "-m mEXPN --cascade", cascades.names[0], terminal=True).out
    fit = hawkesn.fit(cascades[0], "mEXPN")
    assert " ".join(fit.summary().partition("note:")[0].split()) in " ".join(screen.split())
    assert f"advice: {', '.join(fit.advice_codes)}" in screen
    assert max(map(len, screen.splitlines())) <= 80


def test_intervals_are_computed_only_for_the_rows_shown(command, plain_file, monkeypatch):
    calls, original = [], fit_tables.interval_columns
    monkeypatch.setattr(
        fit_tables, "interval_columns", lambda *given: calls.append(1) or original(*given)
    )
    path = plain_file({name: [0, 1, 1.5, 2, 4, 9] for name in range(40)})
    screen = command("fit", path, "-m EXP,EXPN --intervals", terminal=True).out
    assert "The first 12 of 80 rows" in screen
    assert len(calls) == 12


def test_the_papers_marks_give_a_second_value_only_if_it_differs(command, retweets):
    line = "fit", retweets, "--joint --until inf --fix theta=0.02 -m"
    assert "paper_branching" in command(*line, "mEXP,EXP --fix rho=0.2", terminal=True).out
    assert "paper_branching" not in command(*line, "EXP,EXPN --fix N=200", terminal=True).out


def test_codes_that_differ_by_row_get_letters_and_a_key(command, plain_file, cascades):
    line = "fit", plain_file({"a": cascades[0].times}), "-m EXP,EXPN"
    screen = command(*line, terminal=True).out
    codes = command(*line).codes
    assert codes
    assert all(screen.count(f"={code}") == 1 for code in codes)


def test_rows_with_no_estimates_say_why(command, plain_file):
    screen = command("fit", plain_file({"a": [0], "b": [0]}), "-m EXPN", terminal=True).out
    assert screen.count("too_few_events") == 2
