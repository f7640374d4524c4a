"""A program written against a release keeps working."""

from pathlib import Path

import pytest
from release import surface

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NO_DEFAULT = "<class 'inspect._empty'>"
NAMES = [(one, name) for one in surface.RELEASES for name in surface.released("names", one)]
each_release = pytest.mark.parametrize("release", surface.RELEASES)

# Released defaults that were corrected or became optional: (name, argument): (then, now).
CHANGED_DEFAULTS = {
    # "s" labelled days, and times of unknown unit, as seconds.
    ("plots.events", "unit"): ("'s'", "None"),
    ("plots.kernel", "unit"): ("'s'", "None"),
    ("plots.recovery", "unit"): ("'s'", "None"),
    # A fit may stand first, and then brings these itself.
    ("plots.residuals", "fit"): (NO_DEFAULT, "None"),
    ("plots.kernel", "params"): (NO_DEFAULT, "None"),
    ("plots.recovery", "params"): (NO_DEFAULT, "None"),
    # An export on one clock is observed until its last event.
    ("hawkesn.forecast", "until"): (NO_DEFAULT, "None"),
}


def as_changed(name, argument, kind, default):
    then, now = CHANGED_DEFAULTS.get((name, argument), (default, default))
    return [argument, kind, now if default == then else default]


@pytest.fixture(scope="module")
def names():
    return surface.names()


@pytest.mark.parametrize(("release", "name"), NAMES)
def test_a_released_name_takes_its_released_arguments(names, release, name):
    then, now = surface.released("names", release)[name] or [], names[name] or []
    then = [as_changed(name, *one) for one in then]
    by_position = [one for one in then if one[1] in BY_POSITION]
    assert now[: len(by_position)] == by_position
    assert [one for one in then if one not in now] == []
    assert [one for one in now if one not in then and one[2] == NO_DEFAULT] == []


@each_release
def test_no_flag_is_lost(release):
    now = surface.flags()
    for command, flags in surface.released("flags", release).items():
        assert set(flags) <= set(now[command]), command


@each_release
def test_no_config_key_is_lost_or_has_another_default(release):
    now = surface.config_keys(Path(__file__).parents[2])
    then = surface.released("config", release)
    assert {key: now[key] for key in then} == then


def test_no_column_is_lost(tmp_path):
    now = surface.columns(tmp_path)
    for release in surface.RELEASES:
        for table, columns in surface.released("columns", release).items():
            assert set(columns) <= set(now[table]), table
    # Some programs count columns, so new ones go after those of the last release.
    for table, columns in surface.released("columns", surface.RELEASES[-1]).items():
        assert now[table][: len(columns)] == columns, table
