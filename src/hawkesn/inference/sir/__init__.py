"""Fitting SIR, with recoveries observed or latent."""

from hawkesn.inference.sir.fitting import fit_sir, warm_up

__all__ = ["fit_sir", "warm_up"]
