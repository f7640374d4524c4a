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


def locate(name: str, config: Mapping[str, Any], simulated: str) -> Location:
    """`simulated` is the place of a simulated file, with {dataset} and {role} to fill in."""
    entry = config["datasets"][name]
    reading = {
        "options": entry.get("read", {}),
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
