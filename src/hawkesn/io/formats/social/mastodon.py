"""Mastodon's statuses. A cascade is a status and its boosts, or the thread of a context.

Checked against the entity Context in mastodon/documentation (content/en/entities), and a boost
that a server sent.
"""

from functools import partial
from typing import Any

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.social.posts import Post, Posts, names_cascades

NAME = "Mastodon's statuses"
_THREAD = ("ancestors", "descendants")
# A search has its statuses under the first of these, and Zeeschuimer under the second.
_HOLDERS = ("statuses", "data", *_THREAD)


def recognises(file: File, layout: Layout) -> bool:
    found = (one for _, record in file.head for one in _statuses(record))
    return layout.takes_exports and any(map(_is_status, found))


def _is_status(one: Any) -> bool:
    if not isinstance(one, dict) or not {"id", "created_at"} <= one.keys() or names_cascades(one):
        return False
    return "reblog" in one or ("in_reply_to_id" in one and isinstance(one.get("account"), dict))


def _statuses(record: Json) -> list[Any]:
    held = [record[key] for key in _HOLDERS if key in record]
    if not held or "created_at" in record:
        return [record]
    return [one for part in held for one in (part if isinstance(part, list) else [part])]


def read(file: File, layout: Layout) -> Table:
    posts = Posts(file, "post")
    posts.read(partial(_add, posts), "a status of Mastodon")
    return posts.table(layout, "created_at", "account.followers_count")


def _add(posts: Posts, record: Json, line: int) -> None:
    statuses = _statuses(record)
    if statuses and record.keys() & _THREAD:
        # The first answers the root, or is it. The status that was asked about is in neither list.
        root = statuses[0].get("in_reply_to_id") or statuses[0]["id"]
        posts.remarks["contexts, each of which lacks the status that it was asked for"] += 1
        for status in statuses:
            posts.add(_parsed(posts, status, root, line))
        return
    for status in statuses:
        original = status.get("reblog") or status
        if original is not status and "created_at" in original:
            posts.add_copy(_parsed(posts, original, original["id"], line))
        posts.add(_parsed(posts, status, original["id"], line))


def _parsed(posts: Posts, status: Json, root: Any, line: int) -> Post:
    followers, user = (
        as_text(found_at(status, ("account", key))) for key in ("followers_count", "id")
    )
    own, time = as_text(status["id"]), as_text(status.get("created_at"))
    return Post(own, as_text(root), time, followers, user, line, posts.label(status))
