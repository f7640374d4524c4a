"""The Hawkes likelihood where rates vary, or events are given: weights that enter linearly.

Given the kernel's shape and N, the intensity is the susceptible share times a weighted sum of
columns: a basis function of time for the background, or one times the `excitation`. With X the
columns at the scored events and I their integrals (the `terms`), the log-likelihood is
sum log(X w) - I . w. That is concave, so one `solver` finds the weights, and the `search` has only
the shape, the power of the marks and N to move.
"""
