"""Figure 2 and claim 1: HawkesN's bias as an estimator of SIR."""
