"""Count the x86 vector instructions in each hot loop's machine code."""

import re

import numba
import numpy as np

from benchmarks import samples
from hawkesn.cascade import Cascades
from hawkesn.likelihood.fast import events, exponential, mixture, power_law, profile
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model

_ARITHMETIC = r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)"


def report(cascades: Cascades) -> None:
    seen = observe(samples.prefixes(cascades, 50, 1), parse_model("mPLN"), None)
    laid_out = events.lay_out(*seen.arrays)
    both, table = (laid_out, events.blank_sums(laid_out)), power_law.blank_mixture(laid_out, True)
    loops = {
        events.weigh: (*both, 0.5),
        exponential.exponential_sums: (*both, 0.5, True),
        mixture.fill_weights: (table.lanes, 1.5, 0.5, 9.0, 40),
        power_law._tabulate: (laid_out, np.zeros(0), 40),
        power_law._sweep: (*both, table, 40),
        power_law._sweep_marked: (*both, table, 40),
        power_law._exposure_to_end: (*both, 1.5, 0.5),
        profile._along: (*both, *[0.5] * 5),
    }
    print(f"\n{'Arithmetic instructions':24}{'vector':>8}{'scalar':>8}")
    for loop, arguments in loops.items():
        # Code from the cache cannot be inspected, so compile it again with the same options.
        options = {name: loop.targetoptions[name] for name in ("fastmath", "error_model")}
        signature = tuple(map(numba.typeof, arguments))
        fresh = numba.njit(signature, **options)(loop.py_func)
        code = fresh.inspect_asm(signature)
        packed, single = (len(re.findall(_ARITHMETIC + end, code)) for end in ("pd", "sd"))
        print(f"{loop.__name__:24}{packed:8}{single:8}")
