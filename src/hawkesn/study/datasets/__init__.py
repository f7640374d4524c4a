"""Table 2, and how each data set is got: downloaded, simulated or read."""
