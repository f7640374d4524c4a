"""Fitting SIR, with recoveries observed or latent."""

from hawkesn.sir.fit import fit_sir, warm_up

__all__ = ["fit_sir", "warm_up"]
