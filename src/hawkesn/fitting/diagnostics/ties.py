"""A quick forecast of how far tied times move a fit that took them as exact.

Tied events cannot excite each other, so an event that was rounded onto its parent's time must find
another parent, further back. That makes the kernel look slower. Each such event moves the gradient
in the log of the kernel's rate by about 1, and each mean delay that holds events brings about half
a unit of information. The shift, in standard errors, is the first over the root of the second.

Two things escape that forecast, so they also leave a fit in doubt. A fit that rounding has ruined
has too slow a kernel to show the shift, but then its ties are more common than the counts in
neighbouring time bins explain. And where a light tail must explain a tie after a long silence, the
gradient moves by the length of that silence in mean delays.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkesn.fitting.fits import Fits
from hawkesn.model import Columns
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled, compiled_borrowing

# A forecast shift below this many standard errors stays under 1 even if it is off by a half.
_HARMLESS = 0.6
# The z-score of the ties' excess that leaves a fit in doubt: if ties are few, and if they are many.
_EXCESS, _EXCESS_IF_MANY = 3.0, 0.5


class Survey(NamedTuple):
    """For each group."""

    ties: Floats
    smallest_gap: Floats
    span: Floats


class Risk(NamedTuple):
    """For each group: the forecast shift, and a doubt that is above 1 unless it is cleared."""

    shift: Floats
    doubt: Floats


def survey_ties(fits: Fits) -> Survey:
    times, _, offsets, _ = fits.observation.arrays
    # Arrays that Python makes spare the first fit their compilation.
    survey = Survey(np.zeros(len(fits)), np.zeros(len(fits)), np.zeros(len(fits)))
    _survey(times, offsets, fits.problem.groups, survey)
    return survey


def risk_of_ties(fits: Fits, survey: Survey, params: Columns) -> Risk:
    """`params` are those of the fits' Hawkes twin, and NaN for a group that is not to be judged."""
    times, _, offsets, _ = fits.observation.arrays
    widths = np.where(survey.smallest_gap < np.inf, survey.smallest_gap, 1.0)
    lags = np.column_stack((widths, 2 * widths, survey.span + widths))
    one_bin, two_bins, whole = fits.model.hawkes.tabulate("integral", lags, params).T
    with np.errstate(divide="ignore", invalid="ignore"):
        # The kernel's rate for each time bin, as its area shows it and as its start does.
        by_area = one_bin / whole
        by_start = 2 - two_bins / one_bin
    light_tail = ~(by_start > 1.05 * by_area) & (not fits.model.background)
    rates = np.fmax(by_area, by_start)
    tail_rates = np.where(light_tail, by_area, 0.0)
    return Risk(*_risk(times, offsets, fits.problem.groups, widths, rates, tail_rates))


@compiled_borrowing
def _survey(times: Floats, offsets: Ints, groups: Ints, survey: Survey) -> None:
    ties, smallest, span = survey
    for group in range(len(ties)):
        least = math.inf
        for cascade in range(groups[group], groups[group + 1]):
            own = times[offsets[cascade] : offsets[cascade + 1]]
            tied = 0
            for i in range(1, len(own)):
                gap = own[i] - own[i - 1]
                tied += gap == 0
                least = min(least, gap if gap > 0 else math.inf)
            ties[group] += tied
            span[group] = max(span[group], own[-1] - own[0])
        smallest[group] = least


@compiled
def _risk(
    times: Floats, offsets: Ints, groups: Ints, widths: Floats, rates: Floats, tail_rates: Floats
) -> tuple[Floats, Floats]:
    shifts, doubts = np.zeros((2, len(groups) - 1))
    for group in range(len(shifts)):
        width = widths[group]
        rate = rates[group]
        events = ties = tied_with_first = after_silence = information = excess = variance = 0.0
        for cascade in range(groups[group], groups[group + 1]):
            own = times[offsets[cascade] : offsets[cascade + 1]]
            events += len(own) - 1
            # The events in this time bin and in the one before it, and the bins since the last.
            held = 1.0
            neighbour = 0.0
            silence = 0.0
            for i in range(1, len(own) + 1):
                gap = (own[i] - own[i - 1]) / width if i < len(own) else math.inf
                if gap == 0:
                    held += 1
                    continue
                # Two neighbouring bins share their events as coin tosses do, if the rate is even.
                if held + neighbour > 1:
                    excess += (held - neighbour) ** 2 / (held + neighbour) - 1
                    variance += 2 - 2 / (held + neighbour)
                if held > 1 and gap > 1.5:
                    excess += held - 1
                    variance += 2 - 2 / held
                ties += held - 1
                tied_with_first += 0.0 if silence else held - 1
                after_silence += (held - 1) * max(silence * tail_rates[group] - 1, 0.0)
                information += min(gap * rate, 1.0) / 2
                neighbour = held if gap < 1.5 else 0.0
                held = 1.0
                silence = gap
        if ties and rate == 0:
            # A kernel that starts late gives no forecast.
            doubts[group] = 2.0
        elif ties and rate > 0:
            shifts[group] = min(events * rate / 2, ties) / math.sqrt(information)
            # Events that tie with the first are not scored at all.
            most = max(shifts[group], max(tied_with_first, after_silence) / math.sqrt(information))
            limit = _EXCESS if 4 * ties < events else _EXCESS_IF_MANY
            doubts[group] = max(most / _HARMLESS, excess / math.sqrt(variance) / limit)
    return shifts, doubts
