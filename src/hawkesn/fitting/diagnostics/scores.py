"""Score tests of constant rates, against one step and against a sine wave. Nothing is refitted.

A score compares the events with their compensator, under a weight that the past decides. What the
fitted parameters could have explained is regressed out of it and of its variance, as in Neyman's
C(alpha) test. The gap after a cascade's last event is left out. It is worth about one event, so
each score gives up that much for each cascade.
"""

import math

import numpy as np

from hawkesn.fitting.diagnostics.tracks import (
    AGE,
    BACKGROUND,
    DEPLETION,
    GAP,
    MARK,
    QUIET,
    RESIDUAL,
    SPONTANEOUS,
    Tracks,
)
from hawkesn.numerics.arrays import Floats, Ints
from hawkesn.numerics.compiled import compiled_borrowing, compiled_inline, compiled_inner

# What a fit may have moved: the level of the rates, the background's share, the shape, rho and N.
LEVEL, MU, SHAPE, POWER, SIZE, DIRECTIONS = range(6)
Directions = tuple[float, float, float, float, float]
# What is found of each fit: the statistics, and where they are largest.
FALL, RISE, WAVE, FALL_TIME, RISE_TIME, WAVE_PERIOD, RESULTS = range(7)

# A row of sums holds a weight's covariance with each direction, then its score and its variance.
_SCORE, _VARIANCE, _EDGE, _WIDTH = range(DIRECTIONS, DIRECTIONS + 4)
# The rows of the work: first the information's factor, and last one for each run of events.
_COSINES, _SINES, _FIRST_RUN = range(DIRECTIONS, DIRECTIONS + 3)
# Steps are tried between so many runs, none shorter than this.
_RUNS, _SHORTEST_RUN = 64, 4
WORK_SHAPE = (_FIRST_RUN + _RUNS, _WIDTH)
# A step leaves so many events on each side, and this share of them.
_FEWEST_BESIDE, _LEAST_BESIDE = 10.0, 0.04
# Enough events show any flaw. A change by a smaller share of the rate than this is let pass.
_LEAST_CHANGE = 0.1
# A rhythm needs most of the events to span so many cycles, and time stamps this much finer.
_FEWEST_CYCLES, _FEWEST_STAMPS = 1.4, 6.9
# Of the periods that suit, only the first few are tried. A strong wave shows in so many of a
# cascade's events and cycles, so the rest are spared.
_MOST_PERIODS, _ENOUGH_EVENTS, _ENOUGH_CYCLES = 2, 2_000, 8
# A background worth fewer events than this cannot show a rhythm by itself.
_FEWEST_SPONTANEOUS = 8.0
# Less of a variance than this share is rounding error.
_NEGLIGIBLE = 1e-6
_PHASES = 1024
_COSINE = np.cos(2 * np.pi * (np.arange(_PHASES) + 0.5) / _PHASES)
_SINE = np.roll(_COSINE, _PHASES // 4)
_ZEROS = (0.0, 0.0, 0.0, 0.0, 0.0)


@compiled_borrowing
def score_each(
    times: Floats,
    offsets: Ints,
    groups: Ints,
    tracks: Tracks,
    origins: Floats,
    periods: Floats,
    free: Floats,
    work: Floats,
    found: Floats,
) -> None:
    """Fill a row of `found`, which starts as zeros, for each group of cascades.

    `origins` put the cascades on the one clock of the `periods`. `free` is 1 for the directions to
    regress out, and else 0.
    """
    for fit in range(len(found)):
        own = offsets[groups[fit] : groups[fit + 1] + 1]
        own_origins = origins[groups[fit] : groups[fit + 1]]
        largest = size = 0
        earliest, latest = math.inf, -math.inf
        for cascade in range(len(own_origins)):
            start, stop = own[cascade], own[cascade + 1]
            if stop - start > size:
                largest, size = start, stop - start
            tenth = (stop - start) // 10
            earliest = min(earliest, own_origins[cascade] + times[start + tenth])
            latest = max(latest, own_origins[cascade] + times[stop - 1 - tenth])
        runs = work[_FIRST_RUN : _FIRST_RUN + min(size // _SHORTEST_RUN + 1, _RUNS)]
        for run in range(len(runs)):
            _store(runs[run], _ZEROS, 0.0, 0.0)
            runs[run, _EDGE] = times[largest + run * size // len(runs)]
        finest, spontaneous = _sum_runs(times, own, tracks, runs, work)
        _factorise(work, free)
        _best_steps(runs, work, len(own_origins), found[fit])
        tried = best = 0.0
        for way in range(len(periods)):
            period = periods[way]
            cycles = (latest - earliest) / period
            if _FEWEST_CYCLES < cycles < own[-1] - own[0] and _FEWEST_STAMPS * finest < period:
                tried += 1
                in_background = spontaneous > _FEWEST_SPONTANEOUS
                statistic = _wave(times, own, tracks, own_origins, period, in_background, work)
                if statistic > best:
                    best = statistic
                    found[fit, WAVE_PERIOD] = way
                if tried == _MOST_PERIODS:
                    break
        # Bonferroni's correction, on this scale.
        found[fit, WAVE] = best - 2 * math.log(max(tried, 1.0))


@compiled_inline
def _add(sums: Directions, weight: float, tracks: Tracks, i: int) -> Directions:
    """Add the derivatives of the log intensity as the gap before an event opens, up to factors."""
    excited = weight * (1.0 - tracks[i, QUIET])
    return (
        sums[LEVEL] + weight,
        sums[MU] + weight * tracks[i, QUIET],
        sums[SHAPE] + excited * tracks[i, AGE],
        sums[POWER] + excited * tracks[i, MARK],
        sums[SIZE] + weight * tracks[i, DEPLETION],
    )


@compiled_inner
def _store(row: Floats, sums: Directions, score: float, variance: float) -> None:
    row[LEVEL], row[MU], row[SHAPE], row[POWER], row[SIZE] = sums
    row[_SCORE] = score
    row[_VARIANCE] = variance


@compiled_inner
def _sum_runs(
    times: Floats, offsets: Ints, tracks: Tracks, runs: Floats, work: Floats
) -> tuple[float, float]:
    """Fill the rows of the runs and of the directions.

    Give the shortest gap, and how many events the background is worth.
    """
    level = share = shape = power = size = scores = _ZEROS
    finest = math.inf
    spontaneous = 0.0
    for cascade in range(len(offsets) - 1):
        i = offsets[cascade]
        stop = offsets[cascade + 1]
        run = 0
        while i < stop:
            edge = runs[run + 1, _EDGE] if run + 1 < len(runs) else math.inf
            sums = _ZEROS
            score = 0.0
            # A gap belongs to the run in which it opens, which the past decides.
            while i < stop and (i == offsets[cascade] or times[i - 1] < edge):
                if tracks[i, GAP] >= 0:
                    surprise = 1.0 - tracks[i, RESIDUAL]
                    one = _add(_ZEROS, 1.0, tracks, i)
                    sums = _add(sums, 1.0, tracks, i)
                    scores = _add(scores, surprise, tracks, i)
                    level = _add(level, one[LEVEL], tracks, i)
                    share = _add(share, one[MU], tracks, i)
                    shape = _add(shape, one[SHAPE], tracks, i)
                    power = _add(power, one[POWER], tracks, i)
                    size = _add(size, one[SIZE], tracks, i)
                    score += surprise
                    spontaneous += tracks[i, SPONTANEOUS] * tracks[i, SPONTANEOUS]
                    if 0 < tracks[i, GAP] < finest:
                        finest = tracks[i, GAP]
                i += 1
            for j in range(DIRECTIONS):
                runs[run, j] += sums[j]
            runs[run, _SCORE] += score
            run += 1
    for j in range(DIRECTIONS):
        sums = (level, share, shape, power, size)[j]
        _store(work[j], sums, scores[j], sums[j])
    return finest, spontaneous


@compiled_inner
def _factorise(work: Floats, free: Floats) -> None:
    """Cholesky's factor of the information, with its diagonal inverted: 0 passes a direction."""
    for j in range(DIRECTIONS):
        whole = work[j, _VARIANCE]
        _regress(work[j], work[:j])
        counts = free[j] > 0 and work[j, _VARIANCE] > _NEGLIGIBLE * whole
        work[j, j] = 1 / math.sqrt(work[j, _VARIANCE]) if counts else 0.0
        work[j, _SCORE] *= work[j, j]


@compiled_inner
def _regress(row: Floats, factor: Floats) -> None:
    """Take the fitted directions out of a row's score and variance."""
    for j in range(len(factor)):
        for k in range(j):
            row[j] -= factor[j, k] * row[k]
        row[j] *= factor[j, j]
        row[_SCORE] -= row[j] * factor[j, _SCORE]
        row[_VARIANCE] -= row[j] * row[j]


@compiled_inner
def _best_steps(runs: Floats, work: Floats, cascades: int, found: Floats) -> None:
    for run in range(1, len(runs)):
        for j in range(_VARIANCE):
            runs[run, j] += runs[run - 1, j]
    count = runs[-1, LEVEL]
    for run in range(len(runs) - 1):
        row = runs[run]
        before = row[_VARIANCE] = row[LEVEL]
        _regress(row, work[:DIRECTIONS])
        size = abs(row[_SCORE]) - cascades
        is_inside = min(before, count - before) >= max(_FEWEST_BESIDE, _LEAST_BESIDE * count)
        if is_inside and row[_VARIANCE] > 1 and size > _LEAST_CHANGE * row[_VARIANCE]:
            way, time = (FALL, FALL_TIME) if row[_SCORE] > 0 else (RISE, RISE_TIME)
            if size * size > found[way] * row[_VARIANCE]:
                found[way] = size * size / row[_VARIANCE]
                found[time] = runs[run + 1, _EDGE]


@compiled_inner
def _wave(
    times: Floats,
    offsets: Ints,
    tracks: Tracks,
    origins: Floats,
    period: float,
    in_background: bool,
    work: Floats,
) -> float:
    """The statistic, of two degrees of freedom, for a wave in the background or the whole rate."""
    with_cosine = with_sine = _ZEROS
    cosine_score = sine_score = cosine_variance = sine_variance = covariance = 0.0
    speed = _PHASES / period
    radian = period / (2 * math.pi)
    for cascade in range(len(origins)):
        start = offsets[cascade]
        enough = max(times[start], 0.0) + _ENOUGH_CYCLES * period
        for i in range(start, offsets[cascade + 1]):
            if i > start + _ENOUGH_EVENTS and times[i - 1] > enough:
                break
            if tracks[i, GAP] < 0:
                continue
            place = (origins[cascade] + times[i]) * speed
            opening = math.floor(place - tracks[i, GAP] * speed) & (_PHASES - 1)
            cosine, sine = _COSINE[opening], _SINE[opening]
            surprise = 1.0 - tracks[i, RESIDUAL]
            if in_background:
                # Here the wave's integral is known, so it is followed within the gap.
                phase = math.floor(place) & (_PHASES - 1)
                cosine_score -= tracks[i, BACKGROUND] * radian * (_SINE[phase] - sine)
                sine_score += tracks[i, BACKGROUND] * radian * (_COSINE[phase] - cosine)
                cosine = tracks[i, SPONTANEOUS] * _COSINE[phase]
                sine = tracks[i, SPONTANEOUS] * _SINE[phase]
                surprise = 1.0
            with_cosine = _add(with_cosine, cosine, tracks, i)
            with_sine = _add(with_sine, sine, tracks, i)
            cosine_score += cosine * surprise
            sine_score += sine * surprise
            cosine_variance += cosine * cosine
            sine_variance += sine * sine
            covariance += cosine * sine
    cosines, sines = work[_COSINES], work[_SINES]
    _store(cosines, with_cosine, cosine_score, cosine_variance)
    _store(sines, with_sine, sine_score, sine_variance)
    _regress(cosines, work[:DIRECTIONS])
    _regress(sines, work[:DIRECTIONS])
    for j in range(DIRECTIONS):
        covariance -= cosines[j] * sines[j]
    slope = covariance / cosines[_VARIANCE]
    score = sines[_SCORE] - slope * cosines[_SCORE]
    variance = sines[_VARIANCE] - slope * covariance
    size = math.sqrt(cosines[_SCORE] * cosines[_SCORE] + sines[_SCORE] * sines[_SCORE])
    kept = 1 - (len(origins) - 1) / size
    is_large = 2 * kept * size > _LEAST_CHANGE * (cosines[_VARIANCE] + sines[_VARIANCE])
    if not (is_large and variance > _NEGLIGIBLE * sine_variance):
        return 0.0
    first = cosines[_SCORE] * cosines[_SCORE] / cosines[_VARIANCE]
    return (first + score * score / variance) * kept * kept
