import json

import pytest

from hawkesn import InputError, read_cascades

ROOT = 2**53 + 1


def v1(number, second, followers, original=None):
    tweet = {
        "id": number,
        "id_str": str(number),
        "created_at": f"Sat Jul 19 14:53:{second:02} +0000 2014",
        "user": {"id_str": f"u{followers}", "followers_count": followers},
    }
    return tweet | ({"retweeted_status": original} if original else {})


def v2(number, second, followers, **references):
    return {
        "id": str(number),
        "created_at": f"2014-07-19T14:53:{second:02}.000Z",
        "author_id": f"u{followers}",
        "referenced_tweets": [{"type": k, "id": str(v)} for k, v in references.items()],
    }


def user(followers):
    return {"id": f"u{followers}", "public_metrics": {"followers_count": followers}}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


FIRST, FIRST_V2 = v1(ROOT, 10, 900), v2(ROOT, 10, 900)
V1 = [v1(3, 40, 7, FIRST), v1(2, 10, 50, FIRST), v1(ROOT - 1, 20, 1)]
V2 = [v2(3, 40, 7, retweeted=ROOT), v2(2, 10, 50, retweeted=ROOT), v2(ROOT - 1, 20, 1, quoted=ROOT)]
INCLUDES = {"users": [user(n) for n in (7, 50, 1, 900)], "tweets": [FIRST_V2]}
FLAT = [tweet | {"author": user(int(tweet["author_id"][1:]))} for tweet in [*V2, FIRST_V2]]
FORMS = {
    "v1.1, original only inside its retweets": lines(*V1),
    "v1.1, original last": lines(*V1, FIRST),
    "v1.1 search": lines({"statuses": V1}),
    "v1.1 array": json.dumps(V1, indent=1),
    "v2 pages": lines({"data": V2[:1]}, {"data": V2[1:], "includes": INCLUDES}),
    "v2 stream": lines(*({"data": tweet, "includes": INCLUDES} for tweet in V2)),
    "v2 flattened": lines(*FLAT),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_cascade_is_a_tweet_and_its_retweets(saved, form):
    cascade, alone = read_cascades(saved(FORMS[form], "tweets.jsonl"))
    assert (cascade.name, alone.name, len(alone)) == (str(ROOT), str(ROOT - 1), 1)
    assert cascade.times.tolist() == [0, 0, 30]
    assert cascade.marks.tolist() == [900, 50, 7]
    assert cascade.users.tolist() == ["u900", "u50", "u7"]


@pytest.mark.parametrize(
    ("records", "note", "events"),
    [
        ([*V1, V1[0]], "repeated tweets, each counted once: 1", 4),
        ([{"limit": {"track": 5}}, *V1], "notices passed over.*: 1", 4),
        (FLAT[:3], "start at a retweet.*: 1", 3),
        ([*V2, FIRST_V2], "no marks", 4),
    ],
)
def test_what_is_passed_over_or_missing_is_told(saved, records, note, events):
    with pytest.warns(UserWarning, match=note):
        assert len(read_cascades(saved(lines(*records))).times) == events


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ({"text": "hello"}, "row 3: .* is not a tweet .*'id' is missing"),
        (FIRST | {"created_at": None}, "row 3, column 'created_at': .* gap"),
        (5, "row 3: '5' is not a JSON object"),
    ],
)
def test_a_bad_tweet_is_found_by_its_line(saved, record, cause):
    with pytest.raises(InputError, match=cause):
        read_cascades(saved(lines(V1[2]) + "\n" + lines(record)))


def test_a_flat_export_with_twitter_s_names_is_a_table(saved):
    rows = [{"cascade": "a", "id": n, "author_id": n, "time": n} for n in range(3)]
    assert read_cascades(saved(lines(*rows))).sizes.tolist() == [3]
