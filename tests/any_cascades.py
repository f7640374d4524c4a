"""Cascades with every field in play, and a comparison of every field."""

from dataclasses import fields, replace

import numpy as np
from hypothesis import strategies as st

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.clock import Reading

# Names and users that a reader of other people's tables would trim, doubt or make text of.
NAMES = ["a", " a", "A", "", "NA", "Total", "007", "1.0", "=1+1", "я"]
USERS = ["u", "", "Total", None, 7, 2**70, 1.5, True]


@st.composite
def any_cascades(draw):
    numbers = st.floats(0, 2e9) | st.sampled_from([0, 1, 999])
    marked, recovering, named, started, dated = draw(st.tuples(*[st.booleans()] * 5))
    start = draw(st.sampled_from([0, 999])) if started else None
    importing, seeded = draw(st.tuples(st.booleans(), st.booleans()))
    many = []
    for name in draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4)):
        times = np.array(draw(st.lists(numbers, min_size=1, max_size=5)), dtype=float)
        marks, spells, users, imported = (
            draw(st.lists(values, min_size=len(times), max_size=len(times)))
            for values in (
                numbers,
                numbers | st.just(np.inf),
                st.sampled_from(USERS),
                st.booleans(),
            )
        )
        cascade = Cascade(
            times,
            marks if marked else None,
            times + spells if recovering else None,
            name=name,
            users=users if named else None,
            start=None if start is None else min(start, times.max()),
            imported=imported if importing else None,
        )
        if seeded:
            cascade.initial = np.arange(len(times)) < draw(st.integers(0, 3))
        cascade.capped = draw(st.booleans())
        many.append(cascade)
    cascades = as_cascades(many)
    dates = st.lists(st.datetimes(), min_size=len(many), max_size=len(many))
    return replace(
        cascades,
        capped=draw(st.sampled_from([None, cascades.capped])),
        unit=draw(st.sampled_from(["s", "mo"] if dated else [None, "d"])),
        resolution=draw(st.sampled_from([None, 0.1])),
        reading=Reading("CSV", (("time", "Shared at"),), 2, 0.1, True, "filled"),
        origins=np.array(draw(dates), "M8[us]") if dated else None,
        zone=draw(st.sampled_from([None, "+05:30", "Europe/Berlin"])) if dated else None,
    )


def assert_identical(found, wanted, but=()):
    for field in fields(Cascades):
        one, other = getattr(found, field.name), getattr(wanted, field.name)
        if field.name in but:
            continue
        if isinstance(other, np.ndarray):
            assert one.dtype == other.dtype, field.name
            one, other = one.tolist(), other.tolist()
        assert one == other, field.name
