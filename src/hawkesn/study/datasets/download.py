"""Fetching a data file, with retries, and checking it against its checksum if it has one."""

import gzip
import hashlib
import sys
import time
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import requests

from hawkesn.errors import InputError
from hawkesn.io.output.atomic import replacing

_BLOCK = 1 << 20
_PATIENCE_SECONDS = 60.0
# Before each further try.
PAUSES_SECONDS = (1.0, 4.0)
_PROGRESS_SECONDS = 3.0


class _DownloadError(Exception):
    """Why a download cannot be used. If it is `passing`, another try may work."""

    def __init__(self, cause: str, passing: bool = False) -> None:
        super().__init__(cause)
        self.passing = passing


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
            raise InputError(f"{path} is not the expected file: {fault}. {replacing_advice(url)}")
        return path
    try:
        with replacing(path) as temporary:
            _download_with_retries(url, temporary, path)
            if fault := _fault(temporary, sha256, git_blob):
                raise _DownloadError(fault)
    except _DownloadError as error:
        raise InputError(
            f"could not download {url}: {error}. Try again, or get the file another way and put "
            f"it at {path.absolute()}"
        ) from None
    return path


def replacing_advice(url: str) -> str:
    return f"Delete it and run again, or put the file from {url} in its place."


def _download_with_retries(url: str, temporary: Path, path: Path) -> None:
    for pause in (*PAUSES_SECONDS, None):
        try:
            return _download(url, temporary, path)
        except _DownloadError as error:
            if pause is None or not error.passing:
                raise
            _tell(f"{path}: {error}; trying again in {pause:g} s")
            time.sleep(pause)


def _download(url: str, temporary: Path, path: Path) -> None:
    _tell(f"{path}: downloading {url}")
    try:
        with requests.get(url, stream=True, timeout=_PATIENCE_SECONDS) as answer:
            if not answer.ok:
                passing = answer.status_code >= 500 or answer.status_code in (408, 429)
                cause = f"the server answered {answer.status_code} {answer.reason}"
                raise _DownloadError(cause, passing)
            _receive(answer, temporary, path)
    except requests.exceptions.ChunkedEncodingError:
        raise _DownloadError("the download was cut off", True) from None
    except requests.exceptions.SSLError:
        raise _DownloadError("no secure connection could be made") from None
    except (requests.ConnectionError, requests.Timeout):
        raise _DownloadError(
            "the server could not be reached, or stopped answering", True
        ) from None
    except requests.RequestException as error:
        raise _DownloadError(str(error)) from None
    if _is_cut_gzip(temporary):
        raise _DownloadError("the download was cut off", True)


def _receive(answer: requests.Response, temporary: Path, path: Path) -> None:
    length = answer.headers.get("Content-Length", "")
    of = f" of {int(length) / 1e6:,.1f}" if length.isdecimal() else ""
    told = time.monotonic()
    with temporary.open("wb") as file:
        for block in answer.iter_content(_BLOCK // 16):
            file.write(block)
            if time.monotonic() - told > _PROGRESS_SECONDS:
                told = time.monotonic()
                _tell(f"{path}: {file.tell() / 1e6:,.1f}{of} MB")
        _tell(f"{path}: received {file.tell() / 1e6:,.1f} MB")


def _tell(progress: str) -> None:
    """To the terminal: a job's own standard error is its log."""
    print(progress, file=sys.__stderr__, flush=True)


def _is_cut_gzip(path: Path) -> bool:
    """An archive made on request has no stated length or checksum, but gzip marks its own end."""
    try:
        with gzip.open(path) as stream:
            while stream.read(_BLOCK):
                pass
    except gzip.BadGzipFile:
        return False
    except (EOFError, zlib.error):
        return True
    return False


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
