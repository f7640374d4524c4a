"""Exact simulation of Hawkes, HawkesN and generalized SIR processes."""
