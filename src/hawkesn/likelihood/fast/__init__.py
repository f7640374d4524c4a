"""The compiled, linear-time likelihood of exponential and power-law kernels.

Everything here works with beta = phi(0) and a decay that starts at 1, given as a `shape` of three
numbers: the exponent a, the rate r and rho. The decay is (1 + r t)^-a, or exp(-r t) when a is 0.
Derivatives are taken with respect to a, log r and rho, and `by_x` names the one in x.

One pass over the `events` gives the sums of a shape. The `profile` then finds the best beta, N and
mu from those sums alone.
"""
