"""The searches for the best shape: a compiled one for the fast kernels, and one for any kernel."""
