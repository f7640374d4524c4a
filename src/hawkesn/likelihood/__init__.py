"""Given parameters, a number: the plain sum over pairs, the fast paths, and the intensity."""
