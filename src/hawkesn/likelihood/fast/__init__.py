"""The compiled, linear-time likelihood.

Everything here works with beta = phi(0) and a decay that starts at 1, given as a `shape` of three
numbers: the exponent a, the rate r and rho. The decay is (1 + r t)^-a, or exp(-r t) when a is 0.
Slopes are taken in a, log r and rho.
"""
