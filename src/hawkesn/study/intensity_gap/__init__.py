"""Figure 5: the intensities of SIR and HawkesN."""
