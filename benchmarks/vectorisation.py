"""Count the x86 vector instructions in each hot loop's machine code."""

import re
from typing import Any

import numba

from benchmarks import samples
from benchmarks.timing import print_table
from hawkesn.cascade import Cascades
from hawkesn.likelihood.fast import events, exponential, mixture, power_law, profile
from hawkesn.likelihood.hawkes.sums import ShapeSums
from hawkesn.likelihood.observation import observe
from hawkesn.model import parse_model

_ARITHMETIC = r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)"


def _row(loop: Any, arguments: tuple[object, ...]) -> dict[str, object]:
    # Code from the cache cannot be inspected, so compile it again with the same options.
    options = {name: loop.targetoptions[name] for name in ("fastmath", "error_model", "_nrt")}
    signature = tuple(map(numba.typeof, arguments))
    code = numba.njit(signature, **options)(loop.py_func).inspect_asm(signature)
    packed, single = (len(re.findall(_ARITHMETIC + end, code)) for end in ("pd", "sd"))
    return {"Loop": f"`{loop.__name__}`", "Vector": packed, "Scalar": single}


def report(cascades: Cascades) -> None:
    laid_out = ShapeSums(observe(samples.prefixes(cascades, 50, 1), parse_model("mPLN"), None))
    both = (laid_out.events, laid_out.sums)
    table = power_law.blank_mixture(50)
    loops = {
        events.weigh: (*both, 0.5),
        exponential.exponential_sums: (*both, 0.5, True),
        mixture.fill_weights: (table.rows, 0, 1.5, 0.5, 9.0, 40),
        power_law._recur: (*both, table, 0, 40, 40, True, True),
        power_law._exposure_to_end: (*both, 1.5, 0.5),
        profile._line_search: (*both, *[0.5] * 5),
    }
    print_table("Arithmetic instructions", (_row(*each) for each in loops.items()))
