"""Fits to times that were rounded down into bins: the exact times are latent, and are drawn."""
