"""The library's messages name its arguments, in backticks. In the command, those are flags."""

import re

_RENAMED = {"columns": "column", "fixed": "fix", "bounds": "bound"}
_ARGUMENTS = (
    "background counts date_format decimal drop_rows encoding horizon index level max_events "
    "method missing model resolution seed sheet start subcritical time_unit train until"
)
_ARGUMENT = re.compile(rf"`({'|'.join([*_RENAMED, *_ARGUMENTS.split()])})(?:=([^`]+))?`")
_ROLE = re.compile(r"""\{["'](\w+)["']: *(.*)\}""")


def with_flags(text: str) -> str:
    text = re.sub(r"(?<!`)\bmethod='(\w+)'", r"--method \1", text)
    return _ARGUMENT.sub(_flag, text)


def _flag(found: re.Match[str]) -> str:
    name, value = found.groups()
    flag = f"--{_RENAMED.get(name, name).replace('_', '-')}"
    if value in (None, "True"):
        return flag
    if pair := _ROLE.fullmatch(value):
        return f"{flag} {pair[1]}={'' if pair[2] == 'None' else _as_word(pair[2])}"
    return f"{flag} {_as_word(value)}"


def _as_word(value: str) -> str:
    """A shell needs the quotes only around such things as spaces."""
    return plain[1] if (plain := re.fullmatch(r"""["']([\w.:+-]+)["']""", value)) else value
