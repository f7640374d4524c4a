"""Objects of X's API, and of Twitter's v1.1 and v2. A cascade is a tweet and its retweets.

Checked against evently's real tweets of v1.1, and for X's own site against 4CAT's importer
(digitalmethodsinitiative/4cat, datasources/twitter-import/search_twitter.py).
"""

from functools import partial

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.social.posts import Post, Posts, names_cascades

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
_OWN_KEYS = frozenset(
    [
        *("retweeted_status", "referenced_tweets", "referenced_posts"),
        *("edit_history_tweet_ids", "edit_history_post_ids"),
    ]
)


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
    if names_cascades(record):
        return False
    if _OWN_KEYS & record.keys() or _is_from_web(record):
        return True
    authored = paged or isinstance(record.get("user"), dict) or "author_id" in record
    keys = [key for key in record if key != "conversation_id"]
    plain = "created_at" in record and "cascade" not in layout.candidates(keys)
    return plain and ("id_str" in record or ("id" in record and authored and "text" in record))


def _is_from_web(record: Json) -> bool:
    """A post whose reach is limited stands under `tweet`. The older search has no `rest_id`."""
    post = record.get("tweet", record)
    if not isinstance(post, dict) or not isinstance(legacy := post.get("legacy"), dict):
        return False
    return "rest_id" in post or "id_str" in legacy


def read(file: File, layout: Layout) -> Table:
    posts = Posts(file, "tweet")
    posts.read(partial(_add, posts), "a tweet of the X or Twitter API")
    return posts.table(layout, "created_at", "followers_count")


def _add(posts: Posts, record: Json, line: int) -> None:
    included = record.get("includes") or {}
    for user in included.get("users") or ():
        posts.followers[_id(user)] = _followers(user)
    for copy in included.get("tweets") or included.get("posts") or ():
        _keep_copy(posts, copy, line)
    found = record.get("data", record.get("statuses"))
    if found is None and "id" not in record and _NOTICES & record.keys():
        posts.remarks["notices passed over, which hold no tweet"] += 1
        return
    for raw in found if isinstance(found, list) else [found or record]:
        posts.add(_parsed(posts, _from_web(raw) if _is_from_web(raw) else raw, line))


def _keep_copy(posts: Posts, raw: Json, line: int) -> None:
    if "created_at" in raw and not posts.has_copy(_id(raw)):
        posts.add_copy(_parsed(posts, raw, line))


def _parsed(posts: Posts, raw: Json, line: int) -> Post:
    references = raw.get("referenced_tweets") or raw.get("referenced_posts") or ()
    retweeted = (other for other in references if _IS_RETWEET[other["type"].strip().lower()])
    original = raw.get("retweeted_status") or next(retweeted, None)
    if original:
        _keep_copy(posts, original, line)
    author = raw.get("user") or raw.get("author_user") or raw.get("author") or {}
    author = author if isinstance(author, dict) else {"id": author}
    user = as_text(author.get("id_str") or author.get("id") or raw.get("author_id"))
    followers = _followers(author) or posts.followers.get(user, "")
    time = as_text(raw.get("created_at"))
    return Post(_id(raw), _id(original or raw), time, followers, user, line, posts.label(raw))


def _from_web(raw: Json) -> Json:
    """A post as X's own site sends it, and as Zeeschuimer and 4CAT keep it, in the form of v1.1."""
    post = raw.get("tweet", raw)
    legacy = post["legacy"]
    account = found_at(post, ("core", "user_results", "result")) or {}
    author = account.get("legacy") or post.get("user") or {}
    if (followers := found_at(account, ("relationship_counts", "followers"))) is not None:
        author = author | {"followers_count": followers}
    original = found_at(legacy, ("retweeted_status_result", "result"))
    original_id = legacy.get("retweeted_status_id_str")
    return {
        "id_str": post.get("rest_id") or legacy["id_str"],
        "created_at": legacy.get("created_at"),
        "user": author | {"id_str": legacy.get("user_id_str")},
        "retweeted_status": _from_web(original)
        if original
        else original_id and {"id": original_id},
    }


def _id(raw: Json) -> str:
    if (found := raw.get("id_str") or raw["id"]) in (None, ""):
        raise KeyError("id")
    return as_text(found).strip()


def _followers(user: Json) -> str:
    return as_text((user.get("public_metrics") or user).get("followers_count"))
