"""Figure 8 and claim 8: final sizes under SIR and HawkesN."""
