"""Where each data set of the config comes from."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hawkesn.study.run.config import require_files


@dataclass(frozen=True)
class Location:
    """`files` are by role, `downloads` by path, and `reading` says how they are read."""

    files: dict[str, str]
    downloads: dict[str, Any]
    reading: dict[str, Any]

    @property
    def source(self) -> dict[str, Any]:
        events = {role: path for role, path in self.files.items() if role != "bot_scores"}
        return {"files": events, **self.reading}

    @property
    def inputs(self) -> list[str]:
        """The files to read. Downloads are left out, or one placed by hand would be deleted."""
        paths = [Path(path) for path in self.source["files"].values() if path not in self.downloads]
        files = (sorted(path.rglob("*")) if path.is_dir() else [path] for path in paths)
        return [str(file) for some in files for file in some if not file.is_dir()]


def prefer_converted(config: dict[str, Any]) -> list[str]:
    """Where `data_folder` has NAME/data.csv.gz and NAME/index.csv in place of a source, read those.

    Such a folder may hold any part of a set, so nothing is expected of it, and nothing is
    downloaded into it. The sets that it lacks are taken out of the config, and returned.
    """
    folder, datasets = Path(config["data_folder"]).expanduser(), config["datasets"]
    absent = [
        name
        for name, entry in datasets.items()
        if "convert" in entry and not (folder / Path(entry["data"]).expanduser()).exists()
    ]
    converted = [name for name in absent if (folder / name / "data.csv.gz").is_file()]
    for name in converted:
        kept = datasets[name].keys() - {"convert", "download", "expect"}
        datasets[name] = {key: value for key, value in datasets[name].items() if key in kept}
        datasets[name] |= {"data": f"{name}/data.csv.gz", "index": f"{name}/index.csv"}
    lacking = [name for name in absent if converted and name not in converted]
    for name in lacking:
        del datasets[name]
    return lacking


def locate(name: str, config: Mapping[str, Any], simulated: str) -> Location:
    """`simulated` is the place of a simulated file, with {dataset} and {role} to fill in."""
    entry = config["datasets"][name]
    reading = {
        "options": entry.get("read", {}),
        "convert": entry.get("convert"),
        "expect": entry.get("expect", {}),
        "drop_duplicates": entry.get("drop_duplicates", False),
        "simulated": entry.get("simulated", False),
    }
    if "simulate" in entry:
        files = {role: simulated.format(dataset=name, role=role) for role in ("data", "bot_scores")}
        return Location(files, {}, reading)
    folder = Path(config["data_folder"]).expanduser()
    roles = [role for role in ("data", "index", "bot_scores") if role in entry]
    files = {role: str(folder / Path(entry[role]).expanduser()) for role in roles}
    downloads = {files[role]: address for role, address in entry.get("download", {}).items()}
    require_files(name, files, downloads)
    return Location(files, downloads, reading)
