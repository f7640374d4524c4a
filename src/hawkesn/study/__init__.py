"""The paper: a folder for each experiment. The library imports nothing from here."""
