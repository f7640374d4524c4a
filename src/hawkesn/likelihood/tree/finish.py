"""From the lanes at each step to the `Sums` that every likelihood is made of."""

import math

from hawkesn.likelihood.fast.workspace import Workspace, parts
from hawkesn.likelihood.tree.panels import (
    CEILING,
    COLUMNS,
    LOG_FAINT,
    Table,
    locate,
    log_lanes_at,
)
from hawkesn.likelihood.tree.sweep import rho_lanes
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing
from hawkesn.numerics.lanes import WIDTH, leading, load, polynomial, repeat, store


@compiled_borrowing
def finish(
    work: Workspace,
    times: Floats,
    lanes: Floats,
    table: Table,
    scales: tuple[float, float, float],
    endless: Floats,
    first: int,
    rho_slope: int,
    most_terms: int,
    scratch: Floats,
) -> None:
    """Write the sums over the table's area, and their slopes from number `first` on.

    `endless` is the lanes at an infinite lag.
    """
    events, sums = parts(work)
    (peak, log_area, _), counts, weights = scales, events.counts, sums.weight
    marked, slopes = rho_lanes(rho_slope), min(len(sums.slopes) - first, 3)
    whole = spare = repeat(0.0)
    mass, faint = 0.0, math.exp(LOG_FAINT)
    for g in range(len(times)):
        weight = weights[g] * (1.0 - marked) + sums.weight_slope[g] * marked
        if events.remaining[g] > 0:
            area = load(endless, 0)
            if events.remaining[g] < math.inf:
                k, x = locate(table, events.remaining[g])
                area = polynomial(table.panels, k * COLUMNS, x)
            whole += weight * area
            if events.shortfall[g] > 0:
                spare += events.shortfall[g] * weight * area
        own, log_scale = load(lanes, g * WIDTH), 0.0
        spare += counts[g] * own
        mass = weights[g] + (mass if counts[g] else 0.0)
        if counts[g] and not leading(own) > faint:
            # After a long silence, go back in the log domain until nothing more can count.
            own, log_scale, log_mass = repeat(0.0), -1e300, math.log(mass)
            for j in range(g - 1, max(g - 1 - most_terms, -1), -1):
                lag = times[g] - times[j]
                if table.panels[locate(table, lag)[0], CEILING] - peak + log_mass < log_scale - 25:
                    break
                log_height, relative = log_lanes_at(table, lag)
                if weights[j] > 0 and log_height > -math.inf:
                    if log_height > log_scale:
                        own, log_scale = own * vector_math.exp(log_scale - log_height), log_height
                    weight = weights[j] * (1.0 - marked) + sums.weight_slope[j] * marked
                    own += weight * relative * vector_math.exp(log_height - log_scale)
                if not counts[j]:
                    break
        excited = counts[g] > 0 and leading(own) > 0
        height = leading(own) if excited else 1.0
        store(scratch, 0, own * (1 / height) if excited else repeat(0.0))
        log_excitation = vector_math.log(height) + (log_scale + peak - log_area)
        sums.log_excitation[g] = log_excitation if excited else -math.inf if counts[g] else 0.0
        for c in range(slopes):
            sums.slopes[first + c, g] = scratch[1 + c]
    store(scratch, 0, whole)
    store(scratch, WIDTH, spare)
    for c in range(slopes + 1):
        place = first + c if c else 0
        sums.whole[place], sums.spare[place] = scratch[4 + c], scratch[WIDTH + 4 + c]
