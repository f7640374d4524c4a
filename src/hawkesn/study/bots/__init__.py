"""Figure 3b and claim 5: the better model, by share of bots."""
