"""The likelihood of Hawkes and HawkesN, on top of the sums of `fast/` and `tree/`."""
