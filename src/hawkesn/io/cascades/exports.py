"""Exports of posts, in which a repost names its original and a post may be there twice."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkesn.io.columns.layout import name_of, spellings
from hawkesn.io.columns.roles import ROOTS
from hawkesn.io.columns.table import Table, gaps
from hawkesn.io.values.ids import read_labels

# Reddit's comments put this before the id of their submission.
_SUBMISSION = "t3_"
_OF_ACCOUNTS = "acct handle statuses_count public_metrics.tweet_count"
_OF_POSTS = "text full_text content body tweet tweet_id status_id post_id"


def name_originals(table: Table) -> None:
    """An original post names no other, so its cascade has its own id."""
    if table.rooted or not {"cascade", "id"} <= table.columns.keys():
        return
    usual = table.is_called("cascade", ROOTS)
    if not usual and "cascade" not in table.chosen:
        return
    roots = read_labels(table, "cascade", gaps_as_null=usual)
    if not usual and not roots.null_count:
        return
    ids = read_labels(table, "id")
    prefixed = pc.all(pc.starts_with(roots, _SUBMISSION), min_count=0).as_py()
    if prefixed and table.is_called("cascade", "link_id"):
        bare = pc.and_(roots.is_null(), pc.invert(pc.starts_with(ids, _SUBMISSION)))
        ids = pc.if_else(bare, pc.binary_join_element_wise(_SUBMISSION, ids, ""), ids)
    if usual or pc.any(pc.is_in(ids.filter(roots.is_null()), roots.drop_null())).as_py():
        table.columns |= {"cascade": pc.coalesce(roots, ids), "id": ids}
        table.rooted = True


def is_from_reddit(table: Table) -> bool:
    return "id" in table.columns and table.is_called("time", "created_utc")


def name_submissions(tables: list[Table]) -> None:
    """Reddit's dumps keep submissions in files apart from their comments."""
    if any(table.is_called("cascade", "link_id") for table in tables):
        for table in filter(is_from_reddit, tables):
            if "cascade" not in table.columns:
                table.columns["cascade"] = pa.chunked_array([pa.nulls(len(table), pa.string())])
                table.titles["cascade"] = "link_id"
                name_originals(table)


def count_once(table: Table, what: str = "posts") -> None:
    """Leave out the repeats of a post: rows with the same id, cascade and time."""
    keys = {role: table.texts(role) for role in ("id", "cascade", "time") if role in table.columns}
    if pc.count_distinct(keys["id"]).as_py() == len(table):
        return
    frame = pa.table(keys).to_pandas()
    if "user" in table.columns and not table.is_called("id", "id id_str"):
        frame["user"] = table.texts("user").to_pandas()
    # Of a post's copies, the one to keep is the first that knows its author's followers.
    if "followers" in table.columns:
        frame = frame.iloc[np.argsort(gaps(table.texts("followers")), kind="stable")]
    repeats = (frame.duplicated() & (frame["id"] != "")).sort_index().to_numpy()
    if repeats.any():
        table.note(f"repeated {what}, each counted once: {repeats.sum():,}")
        table.leave_out(repeats)


def note_accounts(table: Table) -> None:
    """A list of those who shared a post has the day on which each account was opened."""
    if (
        "time" in table.chosen
        or "cascade" in table.columns
        or not table.is_called("time", "created_at")
    ):
        return
    names = {name_of(title) for title in (*table.unused, *table.titles.values())}
    if names.intersection(spellings(_OF_ACCOUNTS)) and names.isdisjoint(spellings(_OF_POSTS)):
        table.note(
            f"the rows seem to be accounts, not posts. If so, {table.titles['time']!r} is when "
            "each was opened, and not when it shared anything"
        )


def note_what_is_lacking(table: Table) -> None:
    cascades, ids = table.texts("cascade").unique(), table.texts("id")
    if lacking := len(cascades) - pc.sum(pc.is_in(cascades, ids.combine_chunks())).as_py():
        table.note(
            f"cascades that start at a retweet or reply, for lack of the original: {lacking:,}"
        )
    elif len(cascades) == len(table) > 2:
        table.note(
            "no post here is a repost of another, so each is a cascade of its own. `columns` can "
            'name the cascade otherwise, and `columns={"cascade": None}` makes them one stream'
        )
