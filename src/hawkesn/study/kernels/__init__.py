"""Table 1: the kernels and their recovery laws."""
