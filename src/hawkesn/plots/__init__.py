"""Figures: a table or a fit goes in, a Matplotlib figure comes out."""
