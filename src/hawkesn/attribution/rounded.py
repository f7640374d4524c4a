"""Attribution for rounded times: a mean over draws of the exact ones, for the recorded events.

The first few draws nominate parents, and the others give their chances, so that none is chosen
for the luck of one draw. Events that the record cannot tell apart pool their results.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hawkesn.attribution.ancestry import Ancestry
from hawkesn.attribution.tables import Causes
from hawkesn.likelihood.observation import Observation
from hawkesn.model import Params
from hawkesn.numerics.arrays import Floats, Ints

# Exact times, and the recorded event at each place among them.
Draw = tuple[Observation, Ints]

_NOMINATING_DRAWS = 6
# There are as many draws as hold so many events, within these limits.
_EVENTS_DRAWN = 200_000
_FEWEST_DRAWS = 8
_MOST_DRAWS = 200


class _Twins:
    """The sets of events that have the same record."""

    def __init__(self, recorded: Observation) -> None:
        cascades = recorded.cascades
        owners = np.repeat(np.arange(len(cascades)), cascades.sizes)
        is_first = np.diff(owners, prepend=-1) > 0
        recoveries = cascades.recoveries if recorded.model.scores_recoveries else None
        record = [owners, cascades.times, is_first, recorded.log_marks, recorded.type_codes]
        record += [
            own for own in (recoveries, cascades.imported, cascades.initial) if own is not None
        ]
        self.order = np.lexsort(record)
        opens = np.any([own[self.order][1:] != own[self.order][:-1] for own in record], axis=0)
        self.sets = np.append(0, np.cumsum(opens))[np.argsort(self.order)]
        self.sizes = np.bincount(self.sets)
        self.lasts = np.cumsum(self.sizes) - 1

    def mean(self, values: Floats) -> Floats:
        return (np.bincount(self.sets, values) / self.sizes)[self.sets]

    def shared(self, values: Ints) -> Ints:
        """For each event, the value of the last of its set."""
        return values[self.order[self.lasts]][self.sets]

    def like(self, parents: Ints, turns: Ints | int) -> Ints:
        """For each event a twin of its parent, `turns` from the last, but not the event itself."""
        sets = self.sets[parents]
        others = self.sizes[sets] - (sets == self.sets)
        places = self.lasts[sets] - turns % np.maximum(others, 1)
        places -= (sets == self.sets) & (self.order[places] <= np.arange(len(parents)))
        return np.where((parents >= 0) & (others > 0), self.order[places], -1)


def rounded_causes(recorded: Observation, params: Params, draws: Iterator[Draw]) -> Causes:
    count = len(recorded.cascades.times)
    events = np.arange(count)
    twins = _Twins(recorded)
    nominated = [Ancestry(recorded, params).likeliest()]
    for drawn, source in islice(draws, _NOMINATING_DRAWS):
        parents = Ancestry(drawn, params).likeliest()
        nominated.append(np.where(parents < 0, -1, source[parents])[np.argsort(source)])
    nominees = np.array([twins.shared(parents) for parents in nominated])

    repeats = int(np.clip(_EVENTS_DRAWN // count, _FEWEST_DRAWS, _MOST_DRAWS))
    chances = np.zeros(nominees.shape)
    totals = np.zeros((3, count))
    for turn, (drawn, source) in enumerate(islice(draws, repeats)):
        ancestry = Ancestry(drawn, params)
        places = np.argsort(source)
        totals[:, source] += ancestry.spontaneous, ancestry.children(), ancestry.descendants()
        for row, nominee in enumerate(nominees):
            parents = twins.like(nominee, events + turn)
            chances[row] += ancestry.chances(np.where(parents < 0, -1, places[parents]), places)
    chances = np.array([twins.mean(row) for row in chances]) / repeats
    parents = twins.like(nominees[chances.argmax(axis=0), events], 0)
    return Causes(parents, chances.max(axis=0), *(twins.mean(row) / repeats for row in totals))
