"""Figure 1: one outbreak under SIR and under HawkesN."""
