"""Bluesky's Jetstream. A cascade is a post and its reposts."""

from dataclasses import replace
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import table_of

NAME = "Bluesky's Jetstream"
_POST, _REPOST, _LIKE = (f"app.bsky.feed.{kind}" for kind in ("post", "repost", "like"))
_SUBJECT, _CREATED = "commit.record.subject.uri", "commit.record.createdAt"
_KEYS = ("id", _SUBJECT, _CREATED, "time_us", "did")


def recognises(file: File, layout: Layout) -> bool:
    """With other keys named than these, the file is read as plain records."""
    named = [f".{name}" for name in layout.chosen.values() if name is not None]
    usual = all(any(f".{key}".endswith(name) for key in _KEYS) for name in named)
    streamed = any({"did", "time_us", "commit"} <= record.keys() for _, record in file.head)
    return streamed and usual and "time" in layout.required


def read(file: File, layout: Layout) -> Table:
    made: dict[str, list[tuple[Any, ...]]] = {_POST: [], _REPOST: [], _LIKE: []}
    count = 0
    for count, (line, event) in enumerate(file.records(), start=1):
        limits.check_rows(count, file.origin)
        kind, operation, key = (
            as_text(found_at(event, ("commit", part)))
            for part in ("collection", "operation", "rkey")
        )
        if kind in made and operation == "create":
            subject, created = (found_at(event, tuple(k.split("."))) for k in (_SUBJECT, _CREATED))
            address = f"at://{event.get('did')}/{kind}/{key or line}"
            values = (address, as_text(subject), created, event.get("time_us"), event.get("did"))
            made[kind].append((line, *values))
    if not (shares := made[_REPOST] or made[_LIKE]):
        raise InputError(
            f"{file.origin} holds no reposts. For threads of replies, name `reply.root.uri` as the "
            "cascade in `columns`"
        )
    shared = {share[2] for share in shares}
    posts = [(line, own, own, *rest) for line, own, _, *rest in made[_POST] if own in shared]
    records = ((line, dict(zip(_KEYS, values, strict=True))) for line, *values in posts + shares)
    table = table_of(records, file, replace(layout, chosen={"time": _CREATED, **layout.chosen}))
    table.unused.clear()
    if not made[_REPOST]:
        table.note("holds no reposts, so the likes are the events")
    if others := count - len(table):
        table.note(f"passed over events that are neither a repost nor a reposted post: {others:,}")
    return table
