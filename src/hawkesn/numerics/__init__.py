"""What all numerical code shares: array names, the compiler, vector maths and random streams."""
