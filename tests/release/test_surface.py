"""A program written against the release keeps working."""

from pathlib import Path

import pytest
from release import surface

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NO_DEFAULT = "<class 'inspect._empty'>"


@pytest.fixture(scope="module")
def names():
    return surface.names()


@pytest.mark.parametrize("name", surface.released("names"))
def test_a_released_name_takes_its_released_arguments(names, name):
    then, now = surface.released("names")[name] or [], names[name] or []
    by_position = [one for one in then if one[1] in BY_POSITION]
    assert now[: len(by_position)] == by_position
    assert [one for one in then if one not in now] == []
    assert [one for one in now if one not in then and one[2] == NO_DEFAULT] == []


def test_no_flag_is_lost():
    now = surface.flags()
    for command, flags in surface.released("flags").items():
        assert set(flags) <= set(now[command]), command


def test_no_config_key_is_lost_or_has_another_default():
    now = surface.config_keys(Path(__file__).parents[2])
    assert {key: now[key] for key in surface.released("config")} == surface.released("config")


def test_no_column_is_lost(tmp_path):
    now = surface.columns(tmp_path)
    for table, columns in surface.released("columns").items():
        assert set(columns) <= set(now[table]), table
