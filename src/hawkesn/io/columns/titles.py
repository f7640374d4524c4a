"""What the words of a title say of its column.

Only whole words count, and "new" only before what is counted, so that the name of a place says
nothing. The readers take any of this only where the data agree.
"""

import re

from hawkesn.units import find_unit

_CASES = r"cases?|confirmed|confirmations|incidence|infections|onsets"
_COUNTED = rf"{_CASES}|counts?|positives?|infected|reports|admissions|deaths|events|patients"
_KINDS_OF_CASE = r"covid|19|daily|weekly|reported|lab|local|imported|probable|suspected|total"
_SAYS_NEW = rf"new( ({_KINDS_OF_CASE}))* ({_COUNTED})|new$|newly|incidence|incident"
_PREVALENCE = (
    r"active|current|currently|prevalence|prevalent|convalescent|occupied|occupancy|inpatients"
    r"|in (bed|hospital|icu|isolation|quarantine|treatment)"
)
_OTHER_MEASURES = (
    rf"{_PREVALENCE}|deaths?|died|dead|deceased|recovered|recoveries|discharged|avg|average|mean"
    r"|smoothed|rates?|per|percent|prev|previous|tests?|tested|hosp|hospitali[sz]\w+|population"
)
_FUSED = re.compile(rf"\b(new|cumulative|cum|total|daily|weekly|active)({_COUNTED})\b")
_SINGULAR = ("second", "minute", "hour", "day", "week", "month", "year")


def words_of(title: str) -> list[str]:
    """In lower case. `newCases`, `new_cases` and `newcases` have the same."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold()
    return _FUSED.sub(r"\1 \2", " ".join(re.findall(r"[^\W\d_]+|\d+", parted))).split()


def says(title: str, phrases: str) -> bool:
    return bool(re.search(rf"\b(?:{phrases})(?!\w)", " ".join(words_of(title))))


def kind_of_count(title: str) -> str | None:
    """Whether it says "new" or "cumulative"."""
    if says(title, r"cum|cumul\w*|accumulated|running|to ?date"):
        return "cumulative"
    if says(title, _SAYS_NEW):
        return "new"
    # A daily total may be either.
    total, periodic = says(title, "totals?"), says(title, "daily|weekly")
    return None if total == periodic else "cumulative" if total else "new"


def says_cases(title: str) -> bool:
    plain = " ".join(words_of(title)) in ("n", "freq", "frequency")
    counts_cases = says(title, _CASES.replace("cases?", "cases|^case$|case counts?"))
    return plain or (counts_cases and not says_other_measure(title))


def says_prevalence(title: str) -> bool:
    return says(title, _PREVALENCE) and kind_of_count(title) != "new"


def says_other_measure(title: str) -> bool:
    return says(title, _OTHER_MEASURES)


def unit_in(title: str) -> str | None:
    """The unit that a title states, as `time (h)`, `elapsed_days` and `day` do."""
    words = [word for word in words_of(title) if not word.isdigit()]
    if words[-2:-1] == ["of"]:
        return None
    named = (word for place, word in enumerate(words) if _may_be_unit(words, place))
    units = set(map(find_unit, named)) - {None}
    return units.pop() if len(units) == 1 else None


def _may_be_unit(words: list[str], place: int) -> bool:
    """Not in `min_time`, `second_wave` or `time_at_day_care`."""
    word, is_last = words[place], place == len(words) - 1
    if word not in _SINGULAR:
        return len(word) > 3 or (is_last and len(words) + len(word) > 2)
    if "time" in words:
        return is_last and words[place - 1] in ("time", "in")
    return word != "second" or is_last
