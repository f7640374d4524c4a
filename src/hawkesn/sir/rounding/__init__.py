"""SIR on rounded times: draws of the exact ones, and the fit to them."""
