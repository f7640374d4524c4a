"""The likelihoods of SIR: with the recoveries observed, summed out exactly, or filtered."""
