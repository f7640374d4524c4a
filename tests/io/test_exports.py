"""What other programs export. Each holds two cascades, of three events and of two."""

import json
import uuid

import pandas as pd
import pytest

from hawkesn import InputError, read_cascades
from hawkesn.io.columns.table import EarlyEventError
from hawkesn.io.reader import read_bytes

pytestmark = pytest.mark.usefixtures("notes")
# A post, its original, and its second.
POSTS = [("1", "1", 0), ("2", "1", 6), ("4", "4", 10), ("3", "1", 30), ("5", "4", 22)]
TIMES, EPOCH = [[0, 6, 30], [0, 12]], 1_709_283_600
BORN = {post: second for post, _, second in POSTS}


def iso(second):
    return f"2024-03-01T09:00:{second:02}.000Z"


def lines(records):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


def each(make):
    return [make(post, None if root == post else root, second) for post, root, second in POSTS]


def twarc(post, root, second):
    ids = {"id": post, "conversation_id": post, "referenced_tweets.retweeted.id": root}
    author = {"author_id": post, "author.id": post, "author.created_at": "2010-01-01T00:00:00Z"}
    return ids | author | {"created_at": iso(second), "author.public_metrics.followers_count": 9}


def x_post(post, root, second):
    references = {"referenced_posts": [{"type": "retweeted", "id": root}]} if root else {}
    return {"id": post, "author_id": post, "created_at": iso(second)} | references


def x_page(posts):
    originals = [one for one in each(x_post) if "referenced_posts" not in one]
    return {"data": posts, "includes": {"posts": originals}}


def x_site(post, root, second):
    inner = root and {"result": {"tweet": x_site(root, None, BORN[root])}}
    legacy = {"created_at": iso(second), "user_id_str": post, "retweeted_status_result": inner}
    return {"rest_id": post, "legacy": legacy}


def reddit(post, root, second):
    return {"id": post, "created_utc": EPOCH + second} | ({"link_id": f"t3_{root}"} if root else {})


def fourcat(post, root, second):
    return {"id": post, "thread_id": root or post, "created_at": iso(second), "author_id": post}


def toot(post, root, second):
    return {"id": post, "created_at": iso(second), "reblog": root and {"id": root}}


def jetstream(post, root, second, reply=False):
    target = {"uri": f"at://d{root}/app.bsky.feed.post/{root}"}
    answer = {"reply": {"root": target}} if reply else {"subject": target}
    kind = "app.bsky.feed." + ("repost" if root and not reply else "post")
    record = {"createdAt": iso(second)} | (answer if root else {})
    commit = {"operation": "create", "collection": kind, "rkey": post, "record": record}
    return {"did": f"d{post}", "time_us": 1, "kind": "commit", "commit": commit}


FLAT = pd.DataFrame({"cascade": [post[1] for post in POSTS], "time": [post[2] for post in POSTS]})
REPOSTS = [one for one in each(x_post) if "referenced_posts" in one]
LISTED = [[{"time_since_start": time, "type_event": 0} for time in one] for one in TIMES]
EXPORTS = {
    "twarc-csv": pd.DataFrame(each(twarc)).to_csv(index=False),
    "X's API": lines([x_page(REPOSTS)]),
    "Zeeschuimer": lines({"item_id": 1, "data": one} for one in each(x_site)),
    "Reddit": lines(each(reddit)),
    "4CAT": lines(each(fourcat)),
    "4CAT's CSV": pd.DataFrame(each(fourcat)).to_csv(index=False),
    "Mastodon": json.dumps(each(toot)),
    "Bluesky's reposts": lines([*each(jetstream), {"did": "d", "time_us": 1, "kind": "account"}]),
    "Bluesky's replies": lines(each(lambda *post: jetstream(*post, reply=True))),
    "DeepHawkes": f"a\t1\t{EPOCH}\t2\t1/2/3:30 1:0 1/2:6\nb\t4\t{EPOCH}\t1\t4/5:12\n",
    "CasFlow's Parquet": pd.DataFrame(
        {"cascade_id": ["a", "b"], "events": [[{"elapsed": t} for t in one] for one in TIMES]}
    ).to_parquet(),
    "EasyTPP": lines({"seq_idx": 0, "time_since_start": one} for one in TIMES),
    "older EasyTPP": json.dumps({"dim_process": 1, "train": LISTED}),
    "DeepHawkes, quoted": f'"a";"1";"{EPOCH}";"2";"1:0 1/2:6 1/3:30"\n"b";"4";"1";"1";"4/5:12"\n',
    "arrays of date-times": json.dumps([[iso(time) for time in one] for one in TIMES]),
    "arrays": json.dumps(TIMES),
    "pages": lines({"next": 1, "results": part} for part in (each(fourcat)[:2], each(fourcat)[2:])),
    **{f"pandas by {way}": FLAT.to_json(orient=way) for way in ("columns", "split", "index")},
}


def times_in(source, **options):
    return [cascade.times.tolist() for cascade in read_cascades(source, **options)]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_cascades(saved, name):
    assert times_in(saved(EXPORTS[name])) == TIMES


@pytest.mark.parametrize("name", ["subject.uri", "event.subject.uri"])
def test_a_nested_key_is_named_with_dots(saved, name):
    records = ({"event": {"at": at, "subject": {"uri": root}}} for _, root, at in POSTS)
    assert times_in(saved(lines(records)), columns={"cascade": name, "time": "event.at"}) == TIMES


def test_many_cascades_are_not_read_as_one_without_a_word(saved, notes):
    assert len(read_cascades(saved(FLAT.rename(columns={"cascade": "story_id"}).to_csv()))) == 1
    assert '`columns={"cascade": "story_id"}`' in notes()


def test_uuids_in_parquet_are_ids(saved):
    frame = FLAT.assign(cascade=[uuid.UUID(int=int(root)).bytes for root in FLAT.cascade])
    names = read_cascades(saved(frame.to_parquet())).names
    assert names.tolist() == [str(uuid.UUID(int=number)) for number in (1, 4)]


SHARDS = {
    "pages of X": [lines([x_page(REPOSTS[:2])]), lines([x_page(REPOSTS[1:])])],
    "Reddit": [
        lines(r for r in each(reddit) if ("link_id" in r) == kind) for kind in (False, True)
    ],
    "Parquet": [FLAT.iloc[[0, 2, 3]].to_parquet(), FLAT.iloc[[1, 4]].to_parquet()],
    "CSV": [FLAT[:3].to_csv(index=False), FLAT[3:].to_csv(index=False)],
}


@pytest.mark.parametrize("name", SHARDS)
def test_a_cascade_may_run_through_a_folder_of_shards(saved, notes, name):
    paths = [saved(part, f"all/{at}.dat") for at, part in enumerate(SHARDS[name])]
    assert times_in(paths[0].parent) == TIMES
    assert "pieces of one table" in notes()


def test_files_that_each_number_their_own_cascades_stay_apart(saved, notes):
    paths = [saved(f"cascade,time\n1,0\n1,{at}\n", f"all/run{at}.csv") for at in (3, 5)]
    assert times_in(paths[0].parent) == [[0, 3], [0, 5]]
    assert "kept apart" in notes()


def test_running_totals_go_on_from_file_to_file(saved):
    saved("region,day,cumulative\nx,0,1\nx,1,3\n", "all/a.csv")
    path = saved("region,day,cumulative\nx,2,4\n", "all/b.csv")
    assert times_in(path.parent) == [[0, 1, 1, 2]]


def test_a_tideh_file_starts_with_a_line_that_is_no_event():
    (cascade,) = read_bytes(b"2 17.25\n0 900 \n4.000000 12 \n9 0 \n", "RT1")
    assert (cascade.name, cascade.unit) == ("RT1", "s")
    assert (cascade.times.tolist(), cascade.marks.tolist()) == ([0, 4, 9], [900, 12, 0])


def test_a_tideh_file_with_fractions_has_no_unit_until_told(notes):
    assert read_bytes(b"1 17.25\n0 900\n0.000278 12\n", "RT1").unit is None
    assert 'time_unit="h"' in notes()


def test_an_event_of_a_tree_is_a_distinct_child():
    def tree(*children):
        edges = (f"['1', '9', '0.0']->['{user}', '9', '{at}']\n" for user, at in children)
        return ("['ROOT', 'ROOT', '0.0']->['1', '9', '0.0']\n" + "".join(edges)).encode()

    children = [(2, 0.12), (2, 0.12), (3, 0.12), (2, 1.5)]
    assert read_bytes(tree(*children), "9").times.tolist() == [0, 7, 7, 90]
    with pytest.raises(EarlyEventError, match="before the original"):
        read_bytes(tree((2, -3.0)), "9")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1\t5:0\t5,6:10\t12\n", "one of CasFlow's splits"),
        ("a,b,2024-03-01,5,10:30\n", "has no time column"),
        ("[[0, 5], [1, 7], [4, 2]]", "cascades or the rows of a table"),
        (b"\x80\x04\x95" + bytes(20), "a Python pickle"),
    ],
)
def test_a_file_that_would_mislead_is_refused_by_name(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_cascades(saved(content))


@pytest.mark.parametrize("name", ["これは表", "予定表"])
@pytest.mark.parametrize("encoding", [None, "shift_jis"])
def test_json_in_shift_jis_is_read(saved, name, encoding):
    content = lines({"cascade": name, "time": time} for time in (0, 1)).encode("cp932")
    assert read_cascades(saved(content), encoding=encoding).names.tolist() == [name]


def test_names_that_differ_by_a_slip_are_told(saved, notes):
    assert len(read_cascades(saved("cascade,time\nnorth,0\nNorth.,1\n"))) == 2
    assert "'north' and 'North.' are read as different" in notes()
