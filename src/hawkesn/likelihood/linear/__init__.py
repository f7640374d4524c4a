"""The Hawkes likelihood with types, rates that vary, given events or STEP: linear weights.

Given the kernel's shape and N, each type's intensity is its susceptible share times a weighted sum
of `columns`: the excitation from one type, or from one bin of lags, and basis functions of time.
With X the columns at the scored events and I their integrals, the log-likelihood is
sum log(X w) - I . w. That is concave, and a problem of its own for each type (a `target`). So one
`solver` finds the weights, and the `search` has only the shape, the marks' power and N to move.
"""
