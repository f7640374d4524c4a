"""How a fit ended."""

OK = "ok"
# Converged, with a parameter (or the branching factor) at an end of its range.
ON_BOUND = "on_bound"
# Fitted to rounded times whose tick is too long to tell how fast the kernel is.
UNRESOLVED = "unresolved"
NOT_CONVERGED = "not_converged"
# Fewer events after time 0 than free parameters. With none at all, the estimates are NaN.
TOO_FEW_EVENTS = "too_few_events"
# No parameters within the bounds give the events a positive probability.
IMPOSSIBLE = "impossible"
# Past the limit on the size of one fit.
TOO_LARGE = "too_large"
# In a batch: the work on this cascade raised an error, which a warning names.
FAILED = "failed"

CONVERGED = (OK, ON_BOUND, UNRESOLVED)
# The best point found serves for tests and forecasts even if the search ran out of steps.
USABLE = (*CONVERGED, NOT_CONVERGED)
