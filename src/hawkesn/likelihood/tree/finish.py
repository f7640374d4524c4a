"""From the lanes at each step to the `Sums` that every likelihood is made of.

The kernel's lanes give the log excitation and its derivatives. The integrals' lanes, with each
step's area up to the end of the window, give the exposure. An excitation too small for those sums
is taken again, term by term, in the log domain.
"""

import math

from hawkesn.likelihood.fast.events import VALUE
from hawkesn.likelihood.fast.workspace import Workspace, compiled_views
from hawkesn.likelihood.tree.panels import (
    CEILING,
    COLUMNS,
    DERIVATIVES_A_PASS,
    INTEGRAL,
    LOG_TINY,
    LOG_ZERO,
    Scales,
    Table,
    locate,
    log_lanes_at,
)
from hawkesn.likelihood.tree.sweep import rho_lanes
from hawkesn.numerics import vector_math
from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_borrowing
from hawkesn.numerics.lanes import WIDTH, leading, load, polynomial, repeat, store

# Terms that together are e^-25, or 1e-11, of a sum are well within the table's tolerance.
_LOG_NEGLIGIBLE = 25


@compiled_borrowing
def finish(
    work: Workspace,
    times: Floats,
    lanes: Floats,
    table: Table,
    scales: Scales,
    endless: Floats,
    first: int,
    rho_place: int,
    most_terms: int,
    scratch: Floats,
) -> None:
    """Write the sums over the table's area, and their derivatives from coordinate `first` on.

    `endless` is the lanes at an infinite lag.
    """
    events, sums = compiled_views(work)
    log_max, log_area, _ = scales
    counts = events.counts
    weights = sums.weight
    marked = rho_lanes(rho_place)
    derivatives = min(len(sums.derivatives) - first, DERIVATIVES_A_PASS)
    whole = spare = repeat(0.0)
    # The weight of the cascade so far.
    mass = 0.0
    # Its last step of any weight. Many may have none, such as those of other types.
    latest = -1
    tiny = math.exp(LOG_TINY)
    for g in range(len(times)):
        weight = weights[g] * (1.0 - marked) + sums.weight_by_rho[g] * marked
        if events.remaining[g] > 0:
            area = load(endless, 0)
            if events.remaining[g] < math.inf:
                k, x = locate(table, events.remaining[g])
                area = polynomial(table.panels, k * COLUMNS, x)
            whole += weight * area
            if events.shortfall[g] > 0:
                spare += events.shortfall[g] * weight * area
        own = load(lanes, g * WIDTH)
        log_scale = 0.0
        spare += counts[g] * own
        mass = weights[g] + (mass if counts[g] else 0.0)
        if not counts[g]:
            latest = -1
        if counts[g] and not leading(own) > tiny:
            # After a long silence, go back in the log domain until nothing more can count.
            own = repeat(0.0)
            log_scale = LOG_ZERO
            log_mass = math.log(mass)
            for j in range(latest, max(latest - most_terms, -1), -1):
                lag = times[g] - times[j]
                log_rest = table.panels[locate(table, lag)[0], CEILING] - log_max + log_mass
                if log_rest < log_scale - _LOG_NEGLIGIBLE:
                    break
                log_value, relative = log_lanes_at(table, lag)
                if weights[j] > 0 and log_value > -math.inf:
                    if log_value > log_scale:
                        own = own * vector_math.exp(log_scale - log_value)
                        log_scale = log_value
                    weight = weights[j] * (1.0 - marked) + sums.weight_by_rho[j] * marked
                    own += weight * relative * vector_math.exp(log_value - log_scale)
                if not counts[j]:
                    break
        if weights[g] > 0:
            latest = g
        excited = counts[g] > 0 and leading(own) > 0
        value = leading(own) if excited else 1.0
        store(scratch, 0, own * (1 / value) if excited else repeat(0.0))
        log_excitation = vector_math.log(value) + (log_scale + log_max - log_area)
        if not excited:
            # A cascade's first step is not scored; any other is then impossible.
            log_excitation = -math.inf if counts[g] else 0.0
        sums.log_excitation[g] = log_excitation
        for c in range(derivatives):
            sums.derivatives[first + c, g] = scratch[1 + c]
    store(scratch, 0, whole)
    store(scratch, WIDTH, spare)
    for c in range(derivatives + 1):
        entry = first + c if c else VALUE
        sums.whole[entry] = scratch[INTEGRAL + c]
        sums.spare[entry] = scratch[WIDTH + INTEGRAL + c]
