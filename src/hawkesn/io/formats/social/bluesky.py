"""Bluesky's threads, feeds and searches. A cascade is a post and its replies.

Checked against the lexicon app.bsky.feed.defs (bluesky-social/atproto), and a recorded answer of
getPostThread.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.social.posts import Post, Posts, names_cascades

NAME = "Bluesky's posts"
# Where a view holds posts, with the earlier ones first.
_HOLDERS = (
    "data",
    "thread",
    "feed",
    "posts",
    "reply",
    "root",
    "parent",
    "value",
    "post",
    "replies",
)


def recognises(file: File, layout: Layout) -> bool:
    records = (record for _, record in file.head if not names_cascades(record))
    return layout.takes_exports and any(any(_views(record)) for record in records)


def _views(value: Any) -> Iterator[Json]:
    """A post that is blocked or not found has no record."""
    if isinstance(value, list):
        for one in value:
            yield from _views(one)
    elif isinstance(value, dict):
        if as_text(value.get("uri")).startswith("at://") and isinstance(value.get("record"), dict):
            yield value
        for key in _HOLDERS:
            yield from _views(value.get(key))


def read(file: File, layout: Layout) -> Table:
    posts = Posts(file, "post")
    posts.read(partial(_add, posts), "a view of Bluesky's posts")
    return posts.table(layout, "record.createdAt", "")


def _add(posts: Posts, record: Json, line: int) -> None:
    """A feed repeats a root beside each of its replies."""
    views = list(_views(record))
    if not views and not record.keys() & _HOLDERS:
        raise KeyError("post")
    for view in views:
        written = view["record"]
        first = views[0] if "thread" in record else view
        root = found_at(first["record"], ("reply", "root", "uri")) or first["uri"]
        time = as_text(written.get("createdAt") or written.get("created_at"))
        user = as_text(found_at(view, ("author", "did")))
        post = Post(as_text(view["uri"]), as_text(root), time, "", user, line, posts.label(view))
        posts.add(post, may_repeat=True)
