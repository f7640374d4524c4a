"""Given parameters, a number. `base.py` has what every likelihood offers."""
