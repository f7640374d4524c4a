"""SIR from infections alone, for any distribution of recovery: an approximate filter."""
