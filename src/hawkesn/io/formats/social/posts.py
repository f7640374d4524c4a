"""What the formats of social platforms share: posts that name their original, and may hold it."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pyarrow as pa

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Layout, Table, fixed_table
from hawkesn.io.columns.table import LABEL
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.files.text import shortened

_ROLES = ("id", "cascade", "time", "followers", "user")


class Post(NamedTuple):
    """`cascade` is the id of the original, which may be the post itself."""

    id: str
    cascade: str
    time: str
    followers: str
    user: str
    line: int
    label: str


class Posts:
    """Those of one file. `noun` is the platform's word for one."""

    def __init__(self, file: File, noun: str) -> None:
        self._file, self._noun = file, noun
        self._posts: dict[str, Post] = {}
        self._copies: dict[str, Post] = {}
        self.remarks: Counter[str] = Counter()
        # By user, for posts that come without their authors.
        self.followers: dict[str, str] = {}

    def read(self, add: Callable[[Json, int], None], what: str) -> None:
        """Give `add` each record with its line. One that it cannot take is not `what` is wanted."""
        file = self._file
        for line, record in file.records():
            try:
                add(record, line)
            except (AttributeError, KeyError, TypeError) as error:
                detail = f" ({error} is missing or unknown)" if isinstance(error, KeyError) else ""
                shown = shortened(as_text(record))
                file.options.drop_line(f"{file.origin}, row {line}: {shown} is not {what}{detail}")
            limits.check_rows(len(self._posts), file.origin)

    def add(self, post: Post, may_repeat: bool = False) -> None:
        if self._posts.setdefault(post.id, post) is not post and not may_repeat:
            self.remarks[f"repeated {self._noun}s, each counted once"] += 1

    def add_copy(self, post: Post) -> None:
        """One that came inside another post, or beside a page. It counts if it starts a cascade."""
        self._copies.setdefault(post.id, post)

    def has_copy(self, post_id: str) -> bool:
        return post_id in self._copies

    def label(self, raw: Json) -> str:
        by = self._file.options.by
        return "" if by is None else as_text(found_at(raw, tuple(by.split("."))))

    def table(self, layout: Layout, time: str, followers: str) -> Table:
        """With the keys that the platform has for those two roles."""
        file, posts = self._file, list(self._originals_first())
        if not posts:
            raise InputError(f"{file.origin} holds no {self._noun}s")
        columns = {role: [getattr(post, role) for post in posts] for role in _ROLES}
        columns["followers"] = [one.followers or self.followers.get(one.user, "") for one in posts]
        if not followers:
            del columns["followers"]
        table = fixed_table(file, layout, columns, [post.line for post in posts], rooted=True)
        titles = {"cascade": "the original's id", "time": time, "followers": followers}
        table.titles |= {role: title for role, title in titles.items() if role in table.titles}
        if (by := file.options.by) is not None and any(labels := [post.label for post in posts]):
            table.columns[LABEL], table.titles[LABEL] = pa.chunked_array([labels]), by
        for what, count in self.remarks.items():
            table.note(f"{what}: {count:,}")
        return table

    def _originals_first(self) -> Iterator[Post]:
        """Each original is ahead of its reposts, so that it wins a tie."""
        started = set()
        for post in self._posts.values():
            if post.cascade not in started:
                started.add(post.cascade)
                if original := self._posts.get(post.cascade) or self._copies.get(post.cascade):
                    yield original._replace(cascade=post.cascade)
            if post.id != post.cascade:
                yield post


def names_cascades(record: Json) -> bool:
    """Whether a user has added a key of their own for that."""
    return any(key.lower().startswith("cascade") for key in record)
