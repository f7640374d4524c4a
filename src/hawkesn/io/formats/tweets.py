"""Objects of X's API, and of Twitter's v1.1 and v2. A cascade is a tweet and its retweets."""

from collections import Counter
from collections.abc import Iterator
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

NAME = "posts of X or Twitter"
# What the streaming and search endpoints send besides tweets.
_NOTICES = frozenset(
    [
        "delete",
        "limit",
        "scrub_geo",
        "status_withheld",
        "user_withheld",
        "disconnect",
        "warning",
        "meta",
        "errors",
    ]
)
_IS_RETWEET = {"retweeted": True, "reposted": True, "quoted": False, "replied_to": False}
_ROLES = ("id", "cascade", "time", "followers", "user")
_TITLES = {"cascade": "the original's id", "time": "created_at", "followers": "followers_count"}
_OWN_KEYS = frozenset(
    [
        *("retweeted_status", "referenced_tweets", "referenced_posts"),
        *("edit_history_tweet_ids", "edit_history_post_ids"),
    ]
)


class _Tweet(NamedTuple):
    id: str
    cascade: str
    time: str
    followers: str
    user: str
    line: int
    label: str


def recognises(file: File, layout: Layout) -> bool:
    """With a column named, the file is read as plain records."""
    return layout.takes_exports and any(_holds_tweets(one, layout) for _, one in file.head)


def _holds_tweets(record: Json, layout: Layout) -> bool:
    found = record.get("data") or record.get("statuses")
    inner = found if isinstance(found, list) else [found]
    paged = bool({"includes", "statuses"} & record.keys())
    return any(isinstance(one, dict) and _is_tweet(one, layout, paged) for one in [record, *inner])


def _is_tweet(record: Json, layout: Layout, paged: bool) -> bool:
    """Other sites have an `id` and an `author_id` too, but then name the cascade their own way."""
    if any(key.lower().startswith("cascade") for key in record):
        return False
    if _OWN_KEYS & record.keys() or {"rest_id", "legacy"} <= record.keys():
        return True
    authored = paged or isinstance(record.get("user"), dict) or "author_id" in record
    keys = [key for key in record if key != "conversation_id"]
    plain = "created_at" in record and "cascade" not in layout.candidates(keys)
    return plain and ("id_str" in record or ("id" in record and authored and "text" in record))


def read(file: File, layout: Layout) -> Table:
    origin = file.origin
    collection = _Collection(by := file.options.by)
    for line, record in file.records():
        try:
            collection.add(record, line)
        except (AttributeError, KeyError, TypeError) as error:
            detail = f" ({error} is missing or unknown)" if isinstance(error, KeyError) else ""
            file.options.drop_line(
                f"{origin}, row {line}: {shortened(as_text(record))} is not a tweet of the "
                f"X or Twitter API{detail}"
            )
        limits.check_rows(len(collection.tweets), origin)
    tweets = collection.events()
    if not tweets:
        raise InputError(f"{origin} holds no tweets")
    columns = {role: [getattr(tweet, role) for tweet in tweets] for role in _ROLES}
    table = fixed_table(file, layout, columns, [tweet.line for tweet in tweets], rooted=True)
    table.titles |= {role: title for role, title in _TITLES.items() if role in table.titles}
    if by is not None and any(labels := [tweet.label for tweet in tweets]):
        table.columns[LABEL], table.titles[LABEL] = pa.chunked_array([labels]), by
    for what, count in collection.remarks.items():
        table.note(f"{what}: {count:,}")
    return table


class _Collection:
    def __init__(self, by: str | None) -> None:
        self._label_path = None if by is None else tuple(by.split("."))
        self.tweets: dict[str, _Tweet] = {}
        self.remarks: Counter[str] = Counter()
        # Tweets that came inside another tweet or beside a page, in case one starts a cascade.
        self._copies: dict[str, _Tweet] = {}
        self._followers: dict[str, str] = {}

    def add(self, record: Json, line: int) -> None:
        included = record.get("includes") or {}
        for user in included.get("users") or ():
            self._followers[_id(user)] = _followers(user)
        for copy in included.get("tweets") or included.get("posts") or ():
            self._keep_copy(copy, line)
        found = record.get("data", record.get("statuses"))
        if found is None and "id" not in record and _NOTICES & record.keys():
            self.remarks["notices passed over, which hold no tweet"] += 1
            return
        for raw in found if isinstance(found, list) else [found or record]:
            tweet = self._parsed(_from_web(raw) if "legacy" in raw else raw, line)
            if self.tweets.setdefault(tweet.id, tweet) is not tweet:
                self.remarks["repeated tweets, each counted once"] += 1

    def events(self) -> list[_Tweet]:
        """Every tweet, with each original ahead of its retweets so that it wins a tie."""
        return [
            tweet._replace(followers=tweet.followers or self._followers.get(tweet.user, ""))
            for tweet in self._originals_first()
        ]

    def _originals_first(self) -> Iterator[_Tweet]:
        started = set()
        for tweet in self.tweets.values():
            if tweet.cascade not in started:
                started.add(tweet.cascade)
                if original := self.tweets.get(tweet.cascade) or self._copies.get(tweet.cascade):
                    yield original._replace(cascade=tweet.cascade)
            if tweet.id != tweet.cascade:
                yield tweet

    def _keep_copy(self, raw: Json, line: int) -> None:
        if "created_at" in raw and _id(raw) not in self._copies:
            self._copies[_id(raw)] = self._parsed(raw, line)

    def _parsed(self, raw: Json, line: int) -> _Tweet:
        references = raw.get("referenced_tweets") or raw.get("referenced_posts") or ()
        retweeted = (other for other in references if _IS_RETWEET[other["type"].strip().lower()])
        original = raw.get("retweeted_status") or next(retweeted, None)
        if original:
            self._keep_copy(original, line)
        author = raw.get("user") or raw.get("author_user") or raw.get("author") or {}
        author = author if isinstance(author, dict) else {"id": author}
        user = as_text(author.get("id_str") or author.get("id") or raw.get("author_id"))
        followers = _followers(author) or self._followers.get(user, "")
        time = as_text(raw.get("created_at"))
        label = "" if self._label_path is None else as_text(found_at(raw, self._label_path))
        return _Tweet(_id(raw), _id(original or raw), time, followers, user, line, label)


def _from_web(raw: Json) -> Json:
    """A post as X's own site sends it, and as Zeeschuimer and 4CAT keep it, in the form of v1.1."""
    post = raw.get("tweet", raw)
    legacy, author = post["legacy"], found_at(post, ("core", "user_results", "result", "legacy"))
    original = found_at(legacy, ("retweeted_status_result", "result"))
    return {
        "id_str": post["rest_id"],
        "created_at": legacy.get("created_at"),
        "user": (author or {}) | {"id_str": legacy.get("user_id_str")},
        "retweeted_status": original and _from_web(original),
    }


def _id(raw: Json) -> str:
    if (found := raw.get("id_str") or raw["id"]) in (None, ""):
        raise KeyError("id")
    return as_text(found).strip()


def _followers(user: Json) -> str:
    return as_text((user.get("public_metrics") or user).get("followers_count"))
