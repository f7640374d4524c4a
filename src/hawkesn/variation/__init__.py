"""Rates that vary in time, each as a weighted sum of basis functions."""
