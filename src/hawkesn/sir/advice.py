"""Why an SIR fit may mislead: the causes that any fit can have, and those of SIR alone."""

from hawkesn.fitting.advice import Case, advise
from hawkesn.sir.methods import FILTER_LIMIT, anyone_recovers
from hawkesn.sir.uncertainty import Uncertainty


def advise_sir(case: Case, fitted: Uncertainty, method: str, asked_for: bool) -> list[str]:
    advice = advise(case)
    if method == "hawkesn" and not asked_for and anyone_recovers(case.seen.model):
        advice.append(
            f"the filter takes {FILTER_LIMIT}, so this fit used the HawkesN likelihood, which "
            "tends to overstate the rates. Set an earlier `until`, or accept it with "
            '`method="hawkesn"`'
        )
    return advice
