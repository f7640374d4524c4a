"""SIR from infections alone, for any recovery law: an approximate filter."""
