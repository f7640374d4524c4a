"""Table 3, and claims 2 and 3: the tests of fit."""
