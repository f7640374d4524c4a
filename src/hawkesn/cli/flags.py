"""The library's messages name its arguments, in backticks. In the command, those are flags."""

import re

_SAME_NAMES = (
    "background by by_type cores count counts date_format decimal drop_rows edges encoding "
    "horizon index intervals level max_events method min_magnitude missing model observed_until "
    "resolution seed sheet sir start subcritical time_unit train unit until vary"
)
_FLAGS = {name: f"--{name.replace('_', '-')}" for name in _SAME_NAMES.split()} | {
    "bounds": "--bound",
    "columns": "--column",
    "fixed": "--fix",
    "history": "FILE",
    "models": "--model",
    "params": "--param",
    "since": "--observed-until",
}
# Words on the library's functions, and what a user of the command does instead.
_PHRASES = {
    r'`by_type="pairs"`': "--pairs",
    r"`by` in fit_each": "hawkesn fit --by COLUMN",
    r"in a fit's summary or with `intervals=True`": "which hawkesn fit shows on a terminal, or "
    "writes with --intervals",
    r"Register it first, with hawkesn\.load_kernels.*in the command, give": "Give",
    r"register that one first": "give that one's file with --kernel",
}
_ARGUMENT = re.compile(rf"`({'|'.join(_FLAGS)})(?:=([^`]+))?`")
_ROLE = re.compile(r"""\{["'](\w+)["']: *(.*)\}""")


def with_flags(text: str) -> str:
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)
    return _ARGUMENT.sub(_flag, text)


def of_the_observation(text: str) -> str:
    """For `simulate`, whose --until ends the runs: a fit's `until` is another flag there."""
    return re.sub(r"`until\b", "`observed_until", text)


def _flag(found: re.Match[str]) -> str:
    name, value = found.groups()
    flag = _FLAGS[name]
    if value in (None, "True"):
        return flag
    if pair := _ROLE.fullmatch(value):
        return f"{flag} {pair[1]}={'' if pair[2] == 'None' else _as_word(pair[2])}"
    return f"{flag} {_as_word(value)}"


def _as_word(value: str) -> str:
    """A shell needs the quotes only around such things as spaces. A list has only its commas."""
    if value.startswith("[") and value.endswith("]"):
        return ",".join(_as_word(item.strip()) for item in value[1:-1].split(","))
    return plain[1] if (plain := re.fullmatch(r"""["']([\w.:+-]+)["']""", value)) else value
