"""The page, put together from the run's tables, figures and manifest."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from hawkesn.study.page import exhibits as shown
from hawkesn.study.page.claims import claims
from hawkesn.study.page.section import Section, section_of
from hawkesn.study.shared.saved_tables import load_table


@dataclass(frozen=True)
class Chapter:
    name: str
    section: Section
    figures: list[shown.Figure]
    tables: list[shown.Table]


def page(manifest: str, exhibits: list[dict[str, Any]]) -> str:
    """`exhibits` come from `section.exhibit`, and their files lie beside the manifest."""
    folder = Path(manifest).parent
    record = json.loads(Path(manifest).read_text(encoding="utf-8"))
    # The manifest's config, as it names no folder by its whole path.
    config = record["config"]
    chapters = {
        name: _chapter(name, [one for one in exhibits if one["experiment"] == name], folder, config)
        for name in dict.fromkeys(one["experiment"] for one in exhibits)
    }
    judged = claims(load_table(folder / "tables/findings.csv"))
    settings = {key: value for key, value in config.items() if key != "data_folder"}
    templates = Environment(
        loader=PackageLoader("hawkesn.study.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return templates.get_template("index.html").render(
        record=record,
        config=config,
        simulated=[name for name, one in record["inputs"].items() if one["origin"] == "simulated"],
        claims=judged,
        tally=Counter(claim.verdict for claim in judged.values()).most_common(),
        findings=chapters.pop("findings"),
        chapters=sorted(chapters.values(), key=lambda chapter: chapter.section.place),
        settings=yaml.safe_dump(
            settings, sort_keys=False, default_flow_style=None, allow_unicode=True, width=90
        ),
    )


def _chapter(
    name: str, exhibits: list[dict[str, Any]], folder: Path, config: dict[str, Any]
) -> Chapter:
    section = section_of(name)
    made = [one for one in exhibits if one["files"]]
    figures = [shown.figure(one, folder, config) for one in made if one["kind"] == "figure"]
    drawn = {"findings", *(figure.name for figure in figures)}
    tables = [
        shown.table(one, folder, config, section, one["name"] in drawn)
        for one in made
        if one["kind"] == "table"
    ]
    return Chapter(name, section, figures, sorted(tables, key=lambda table: not table.shown))
