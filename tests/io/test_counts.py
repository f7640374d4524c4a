"""Tables of counts for each period."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hawkesn import InputError, read_cascades

pytestmark = pytest.mark.usefixtures("notes")
NEW = np.array([1, 3, 0, 7, 12, 9, 5, 2, 0, 1])
TOTALS, DAYS = np.cumsum(NEW), np.arange(10)
DATES = pd.date_range("2020-03-08", periods=10)
ISO = list(DATES.strftime("%Y-%m-%d"))


def read(table, **options):
    return read_cascades(pd.DataFrame(table), **options)


def per_period(cascade):
    return np.bincount(np.round(cascade.times / cascade.resolution).astype(int)).tolist()


@settings(max_examples=15)
@given(st.lists(st.integers(0, 30), min_size=2, max_size=12), st.randoms())
def test_new_and_cumulative_counts_give_the_same_events(counts, random):
    counts = [1, *counts, 1]
    order = random.sample(range(len(counts)), len(counts))
    for kind, values in (("new", np.array(counts)), ("cumulative", np.cumsum(counts))):
        (outbreak,) = read({"day": order, "cases": values[order]}, counts=kind)
        assert per_period(outbreak) == counts


@pytest.mark.parametrize(
    ("table", "unit", "resolution"),
    [
        ({"day": DAYS, "cases": NEW}, "d", 1),
        ({"time": 5 * DAYS, "count": NEW}, None, 5),
        ({"date": ISO, "cumulative_cases": TOTALS}, "s", 86_400),
        ({"date": ISO, "total_cases": TOTALS, "new_cases": NEW, "deaths": NEW[::-1]}, "s", 86_400),
        ({"date": ISO, "newCasesByDate": NEW, "cumCasesByDate": TOTALS}, "s", 86_400),
        ({"date": ISO, "case": NEW}, "s", 86_400),
        ({"date": ISO, "n": NEW}, "s", 86_400),
        ({"day": np.delete(DAYS, [2, 8]), "cases": NEW[NEW > 0]}, "d", 1),
        ({"week": pd.date_range("2020-01-06", periods=10, freq="7D"), "cases": NEW}, "s", 604_800),
        (
            {"year": [2019] * 3 + [2020] * 7, "week": [50, 51, 52, *range(1, 8)], "cases": NEW},
            "w",
            1,
        ),
        ({"week": [f"2020-W{week:02}" for week in range(3, 13)], "cases": NEW}, "w", 1),
        ({"month": [f"2020-{month:02}" for month in range(1, 11)], "cases": NEW}, "s", 2_629_800),
        ({"t": DAYS, "S": 90 - TOTALS, "I": TOTALS - DAYS, "R": 25 + DAYS}, None, 1),
    ],
)
def test_each_case_is_an_event_and_the_period_is_the_resolution(notes, table, unit, resolution):
    (outbreak,) = read(table)
    assert per_period(outbreak) == NEW.tolist()
    assert (outbreak.unit, outbreak.resolution) == (unit, resolution)
    assert "40 events in" in notes()


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ({"outbreak": ["a"] * 10 + ["b"] * 10, "date": ISO * 2, "cases": [*NEW, *2 * NEW]}, {}),
        ({"Country": ["a"] * 10 + ["b"] * 10, "date": ISO * 2, "cases": [*NEW, *2 * NEW]}, {}),
        ({"date": ISO, "a": NEW, "b": 2 * NEW}, {"counts": "new"}),
        (
            {"Region": ["a", "b"], "Lat": [1.5, 2.5]}
            | {
                f"3/{day}/20": [total, 2 * total]
                for day, total in zip(DATES.day, TOTALS, strict=True)
            },
            {"counts": "cumulative"},
        ),
    ],
)
def test_each_region_is_a_cascade(table, options):
    first, second = read(table, time_unit="d", **options)
    assert (first.name, second.name, first.resolution) == ("a", "b", 1)
    assert (per_period(first), per_period(second)) == (NEW.tolist(), (2 * NEW).tolist())


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"date": ISO, "cases": TOTALS}, "may be running totals"),
        ({"date": ISO, "total_cases": NEW}, "sound cumulative, but often fall"),
        ({"date": ISO, "in_bed": NEW}, "'in_bed' is prevalence"),
        ({"day": DAYS, "infected": NEW}, "seems to be a table of counts.*'infected'"),
        ({"day": [0, 1, 5], "cases_seen": [4, 9, 2]}, "seems to be a table of counts"),
        ({"date": ISO, "a": NEW, "b": NEW}, "if each is a region"),
        ({"date": ISO, "cases": NEW / 7}, "is not a whole count"),
        ({"date": ISO, "cases": ["<5", *NEW[1:]]}, "'<5' is not a count. `missing`"),
        ({"date": ISO * 2, "age": [1] * 10 + [2] * 10, "cases": [*NEW, *NEW]}, "a count already"),
        ({"week": [50, 51, 52, *range(1, 8)], "cases": NEW}, "starts again, as in a new year"),
        ({"t": DAYS, "S": 90 - NEW, "I": NEW}, "a rise in the susceptibles"),
        ({"day": [0, 1], "new_cases": [1, 10**12]}, "which is the limit"),
    ],
)
def test_what_is_ambiguous_is_refused_by_name(table, cause):
    with pytest.raises(InputError, match=cause):
        read(table)


def test_a_correction_takes_back_the_latest_cases(notes):
    (outbreak,) = read({"day": range(5), "new_cases": [2, 3, 1, -2, 4]})
    assert per_period(outbreak) == [2, 2, 0, 0, 4]
    assert "downward corrections" in notes()


def test_periods_after_the_last_case_are_told(notes):
    read({"day": range(7), "new_cases": [0, 2, 1, 0, 0, 0, 0]})
    assert "ends with 4 periods that have no case" in notes()


def test_a_table_too_short_to_judge_is_read_as_events_aloud(notes):
    assert len(read({"date": ISO[:4], "sick": NEW[:4]}).times) == 4
    assert "If 'sick' counts events" in notes()


def test_the_count_role_can_be_named_or_ignored():
    table = {"day": DAYS, "cases": NEW, "ill": 2 * NEW}
    assert len(read(table, columns={"count": "ill"}).times) == 80
    assert len(read(table, columns={"count": None}).times) == 10


def test_a_region_with_no_case_is_left_out_aloud(notes):
    table = {"region": list("aabb"), "day": [0, 1, 0, 1], "new_cases": [2, 1, 0, 0]}
    assert read(table).names.tolist() == ["a"]
    assert "no event: 1 ('b')" in notes()


def test_a_value_that_names_a_role_does_not_make_its_row_the_header(saved):
    text = pd.DataFrame({"date": ISO, "kind": "onset", "of": "case", "count": NEW}).to_csv()
    assert len(read_cascades(saved(text)).times) == 40


@pytest.mark.parametrize(
    ("name", "cases"),
    [("flu_baltimore_1918", 6202), ("zika_girardot_2015", 1936), ("derbyshire_norovirus", 75)],
)
def test_real_outbreaks_have_their_published_sizes(shared, name, cases):
    assert read_cascades(shared / f"data/outbreaks/{name}.csv").sizes.tolist() == [cases]
