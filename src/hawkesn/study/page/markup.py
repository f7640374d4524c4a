"""The only text that becomes markup: the project's captions, and kernels' formulas."""

from collections.abc import Mapping
from typing import Any

from docutils.core import publish_parts
from docutils.utils.math.latex2mathml import tex2mathml
from jinja2 import StrictUndefined, Template
from markupsafe import Markup

_PLAIN_DOCUMENT = {"raw_enabled": False, "file_insertion_enabled": False, "_disable_config": True}


def caption(source: str, config: Mapping[str, Any], wildcards: Mapping[str, str]) -> Markup:
    """A caption as Snakemake's report has it: a Jinja template of reStructuredText."""
    known = {"config": config, "wildcards": wildcards}
    text = Template(source, undefined=StrictUndefined).render(snakemake=known)
    return Markup(publish_parts(text, writer="html5", settings_overrides=_PLAIN_DOCUMENT)["body"])


def formula(latex: str) -> str:
    """MathML, which browsers set with no script. LaTeX that docutils cannot read stays text."""
    try:
        return Markup(tex2mathml(latex))
    except Exception:  # Its parser's errors differ by version, and by what is wrong.
        return latex
