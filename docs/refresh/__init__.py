"""Rewrites the figures that the manual quotes, from the tables in results/samples."""
