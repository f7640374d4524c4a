"""Bluesky's Jetstream. A cascade is a post and its reposts, or else its replies or its likes.

Checked against frames of versions 1 and 2 that are quoted in the tests of its public clients.
"""

from dataclasses import replace
from typing import Any

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import table_of

NAME = "Bluesky's Jetstream"
_POST, _REPOST, _LIKE = (f"app.bsky.feed.{kind}" for kind in ("post", "repost", "like"))
_SUBJECT, _ROOT = "commit.record.subject.uri", "commit.record.reply.root.uri"
_CREATED = "commit.record.createdAt"
# The kinds of record that answer a post, best first, with the key that names the post.
_ANSWERS = {_REPOST: ("reposts", _SUBJECT), _POST: ("replies", _ROOT), _LIKE: ("likes", _SUBJECT)}
_V2 = "network.bsky.jetstream.subscribeEvents"
_KEYS = (_CREATED, "time_us", "did")


def recognises(file: File, layout: Layout) -> bool:
    """With other keys named than these, the file is read as plain records."""
    named = [name for name in layout.chosen.values() if name is not None]
    usual = all(any(_means(name, key) for key in (*_KEYS, _SUBJECT, _ROOT)) for name in named)
    streamed = any({"did", "time_us", "commit"} <= _as_v1(one).keys() for _, one in file.head)
    cascade = layout.chosen.get("cascade", "uri")
    grouped = cascade is not None and (_means(cascade, _SUBJECT) or _means(cascade, _ROOT))
    return streamed and usual and grouped and "time" in layout.required


def read(file: File, layout: Layout) -> Table:
    # Each record's line, its own address, that of the post that it answers, and its `_KEYS`.
    made: dict[str, list[tuple[Any, ...]]] = {kind: [] for kind in _ANSWERS}
    count = 0
    for count, (line, frame) in enumerate(file.records(), start=1):
        event = _as_v1(frame)
        limits.check_rows(count, file.origin)
        kind, operation, key = (
            as_text(found_at(event, ("commit", part)))
            for part in ("collection", "operation", "rkey")
        )
        if kind in made and operation == "create":
            paths = (tuple(one.split(".")) for one in (_ANSWERS[kind][1], *_KEYS))
            post, *rest = (found_at(event, path) for path in paths)
            address = f"at://{event.get('did')}/{kind}/{key or line}"
            made[kind].append((line, address, as_text(post), *rest))
    kind = _kind_of_event(made, file, layout)
    what, title = _ANSWERS[kind]
    answers = [one for one in made[kind] if one[2]]
    answered = {one[2] for one in answers}
    posts = [(line, own, own, *rest) for line, own, _, *rest in made[_POST] if own in answered]
    keys = ("id", title, *_KEYS)
    records = ((line, dict(zip(keys, values, strict=True))) for line, *values in posts + answers)
    chosen = {"time": _CREATED, "cascade": title, **layout.chosen}
    table = table_of(records, file, replace(layout, chosen=chosen))
    table.unused.clear()
    table.rooted = True
    if (others := count - len(table)) or kind != _REPOST:
        table.note(f"read {what} and the posts that have them. Other records: {others:,}")
    return table


def _as_v1(frame: Json) -> Json:
    """Version 2 has all keys side by side in a payload, and a date as its time."""
    payload = frame.get("payload", frame)
    if not as_text(found_at(payload, ("$type",))).startswith(_V2):
        return frame
    return {"did": payload.get("did"), "time_us": payload.get("time"), "commit": payload}


def _kind_of_event(made: dict[str, list[tuple[Any, ...]]], file: File, layout: Layout) -> str:
    name = layout.chosen.get("cascade") or "uri"
    for kind, (_, title) in _ANSWERS.items():
        if _means(name, title) and any(one[2] for one in made[kind]):
            return kind
    clock = "time_us" if "time_us" in file.head[0][1] else "time"
    raise InputError(
        f"{file.origin} holds no reposts, replies or likes that would make cascades. To read "
        f'all its records as one stream, set `columns={{"time": "{clock}", "cascade": None}}`'
    )


def _means(name: str, key: str) -> bool:
    return f".{key}".endswith(f".{name}")
