"""Catalogues of earthquakes."""
