"""Each refusal's or note's advice, followed on an example of what it describes."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from hawkesn import InputError, read_cascades

NEW = np.array([1, 3, 0, 7, 12, 9, 5, 2])
DAYS = np.arange(8)
CASES = np.repeat(DAYS, NEW).tolist()
STEADY = np.repeat(DAYS, DAYS + 1).tolist()
HALF = NEW // 2


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def said(path, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            read_cascades(path, **options)
        except InputError as error:
            return str(error)
    return "\n".join(str(note.message) for note in notes)


def advice_in(text):
    """The arguments that a message gives to paste."""
    found = re.findall(r"`(\w+)=([^`]+)`", text)
    return [{name: ast.literal_eval(value)} for name, value in found]


# A file, the words that describe it in the message, and its true events. The first advice after
# those words is followed.
EXAMPLES = {
    "rising new cases": (csv(day=DAYS, cases=DAYS + 1), "Say what they are", [STEADY]),
    "running totals": (csv(day=DAYS, cases=NEW.cumsum()), '`counts="new"` or', [CASES]),
    "new cases called total": (csv(day=DAYS, total_cases=NEW), "Say what they are", [CASES]),
    "deaths come first": (csv(day=DAYS, deaths=HALF, ill=NEW), "all the cases", [CASES]),
    "prevalence comes first": (csv(day=DAYS, active=NEW * 3, ill=NEW), "all the cases", [CASES]),
    "settings": (csv(day=DAYS, cases_a=HALF, cases_b=NEW - HALF), "of one outbreak", [CASES]),
    "types": (csv(day=DAYS, home=HALF, work=NEW - HALF), "as types", [CASES]),
    "regions": (csv(day=DAYS, north=NEW, south=NEW), "is a region", [CASES, CASES]),
    "age groups": (
        csv(day=[*DAYS, *DAYS], age=np.repeat([1, 2], 8), cases=[*HALF, *NEW - HALF]),
        "parts of one outbreak",
        [CASES],
    ),
    "a short table": (csv(day=[0, 1, 2], sick=[2, 0, 1]), "counts events", [[0, 0, 2]]),
    "events with a count": (csv(time=[0, 1.3, 4], count=[0.5, 2, 1]), "one event", [[0, 1.3, 4]]),
    "many cascades": (
        csv(post_url=list("aabb"), time=[0, 1, 5, 7]),
        "holds many",
        [[0, 1], [0, 2]],
    ),
    "a slip": (csv(time=[0, "x", 2, 3]), "is not a number", [[0, 2, 3]]),
    "a code for none": (csv(time=[-999, 3, 4, 6, 7]), "stands for no time", [[0, 1, 3, 4]]),
    "no followers": (csv(time=[0, 2], followers=["a", "b"]), "without marks", [[0, 2]]),
    "local cases": (csv(day=DAYS, cases=NEW - HALF, imported=HALF), "If not", [CASES]),
    "a spreadsheet's dates": (csv(time=[45_356.5, 45_358]), "spreadsheet", [[0, 1.5]]),
}


@pytest.mark.usefixtures("notes")
@pytest.mark.parametrize("name", EXAMPLES)
def test_it_gives_the_true_events(saved, name):
    content, words, truth = EXAMPLES[name]
    message = said(path := saved(content))
    assert words in message
    advice = advice_in(message.partition(words)[2])[0]
    assert [one.times.tolist() for one in read_cascades(path, **advice)] == truth


@pytest.mark.parametrize(
    "content",
    [
        csv(day=DAYS, cases=NEW / 7),
        csv(day=DAYS, active_cases=NEW, deaths=HALF),
        csv(day=DAYS, deaths=HALF, tests=NEW),
        csv(day=[*DAYS, *DAYS], what=np.repeat(["ill", "died"], 8), cases=[*NEW, *HALF]),
        csv(time=[*DAYS, *["about noon"] * 6]),
    ],
    ids=["averages", "prevalence", "other measures", "rows of deaths", "many bad times"],
)
def test_none_is_given_that_would_be_read_and_be_wrong(saved, content):
    path = saved(content)
    with pytest.raises(InputError) as refusal:
        read_cascades(path)
    for advice in advice_in(str(refusal.value)):
        with pytest.raises(InputError):
            read_cascades(path, **advice)
