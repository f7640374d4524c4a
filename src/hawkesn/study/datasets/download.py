"""Fetching a data file, and checking it against its published checksum."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io.output.atomic import replacing

_BLOCK = 1 << 20
_PATIENCE_SECONDS = 60.0


class _DownloadError(Exception):
    """Why a download cannot be used."""


def fetch_all(downloads: Mapping[str, Any]) -> str:
    """Fetch each path from its address, and list the paths."""
    return "".join(f"{fetch(path=path, **address)}\n" for path, address in downloads.items())


def fetch(
    url: str, path: str | Path, sha256: str | None = None, git_blob: str | None = None
) -> Path:
    """Make sure that `path` holds the file at `url`.

    A file that is already there is checked, with no use of the network, and is never replaced.
    """
    path = Path(path)
    if path.is_file():
        if fault := _fault(path, sha256, git_blob):
            raise InputError(
                f"{path} is not the expected file: {fault}. Delete it and run again, or put the "
                f"file from {url} in its place."
            )
        return path
    try:
        with replacing(path) as temporary:
            _download(url, temporary)
            if fault := _fault(temporary, sha256, git_blob):
                raise _DownloadError(fault)
    except _DownloadError as error:
        raise InputError(
            f"could not download {url}: {error}. Try again, or get the file another way and put "
            f"it at {path.absolute()}"
        ) from None
    return path


def _download(url: str, path: Path) -> None:
    try:
        import pooch
        import requests
    except ImportError:
        raise _DownloadError("downloads need pooch, from the extra hawkesn[workflow]") from None
    try:
        pooch.HTTPDownloader(chunk_size=_BLOCK, timeout=_PATIENCE_SECONDS)(url, str(path), None)
    except requests.HTTPError as error:
        answer = error.response
        status = "an error" if answer is None else f"{answer.status_code} {answer.reason}"
        raise _DownloadError(f"the server answered {status}") from None
    except requests.exceptions.ChunkedEncodingError:
        raise _DownloadError("the download was cut off") from None
    except requests.exceptions.SSLError:
        raise _DownloadError("no secure connection could be made") from None
    except (requests.ConnectionError, requests.Timeout):
        raise _DownloadError("the server could not be reached, or stopped answering") from None
    except requests.RequestException as error:
        raise _DownloadError(str(error)) from None


def _fault(path: Path, sha256: str | None, git_blob: str | None) -> str | None:
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(512).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if not size:
        return "it is empty"
    if start.startswith((b"<!doctype html", b"<html", b"<head", b"<body", b"<?xml", b"<!--")):
        return "it is an HTML page, not data"
    if start.startswith(b"version https://git-lfs"):
        return "it is a Git LFS pointer, not data"
    checks = [
        ("SHA-256", sha256, hashlib.sha256()),
        ("git blob id", git_blob, hashlib.sha1(b"blob %d\0" % size, usedforsecurity=False)),
    ]
    for name, expected, digest in checks:
        if expected is None:
            continue
        with path.open("rb") as file:
            while block := file.read(_BLOCK):
                digest.update(block)
        if digest.hexdigest() != expected.strip().lower():
            return (
                f"its {name} is {digest.hexdigest()}, not {expected}, so it was cut off or has "
                f"changed ({size:,} bytes)"
            )
    return None
