"""Figure 9 and claim 9: the likelihood of the observed size."""
