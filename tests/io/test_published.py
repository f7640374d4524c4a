"""Files in the forms in which they are published. The events are made up."""

import json

import numpy as np
import pandas as pd
import pytest

from hawkesn import InputError, read_cascades

pytestmark = pytest.mark.usefixtures("notes")


def iso(second):
    return f"2024-03-01T09:00:{second:02}.000Z"


def events(source, **options):
    return [cascade.times.tolist() for cascade in read_cascades(source, **options)]


def status(own, second, reblog=None, answers=None):
    account = {"id": f"u{own}", "followers_count": 10 * own}
    made = {"id": str(own), "created_at": iso(second), "account": account}
    return made | {"reblog": reblog, "in_reply_to_id": answers}


def view(own, second, root=None):
    reply = {"reply": {"root": {"uri": f"at://{root}"}}} if root else {}
    return {"uri": f"at://{own}", "record": {"createdAt": iso(second)} | reply}


def test_a_boost_carries_its_original(saved):
    boosts = [status(own, 10 * own, status(1, 0)) for own in (3, 2)]
    (cascade,) = read_cascades(saved(json.dumps(boosts)))
    assert (cascade.times.tolist(), cascade.marks.tolist()) == ([0, 20, 30], [10, 20, 30])


def test_statuses_are_one_cascade_only_in_a_context(saved):
    statuses = [status(1, 0), status(3, 5, answers="2"), status(4, 9, answers="3")]
    assert events(saved(json.dumps({"statuses": statuses}))) == [[0], [0], [0]]
    context = {"ancestors": statuses[:1], "descendants": statuses[1:]}
    assert events(saved(json.dumps(context))) == [[0, 5, 9]]


BLOCKED = {"uri": "at://9", "blocked": True}
ROOT, SECOND, THIRD = view(1, 0), view(2, 5, 1), view(3, 9, 1)


@pytest.mark.parametrize(
    "content",
    [
        {"thread": {"post": THIRD, "parent": {"post": SECOND, "parent": {"post": ROOT}}}},
        {
            "thread": {
                "post": SECOND,
                "parent": {"post": ROOT},
                "replies": [{"post": THIRD}, BLOCKED],
            }
        },
        {
            "feed": [
                {"post": one, "reply": {"root": ROOT, "parent": ROOT}} for one in (THIRD, SECOND)
            ]
        },
        {"posts": [THIRD, ROOT, SECOND]},
    ],
)
def test_every_post_in_a_view_of_bluesky_counts_once(saved, content):
    assert events(saved(json.dumps(content))) == [[0, 5, 9]]


def test_jetstreams_second_version_gives_a_post_and_its_reposts(saved):
    def frame(kind, second):
        record = {"createdAt": iso(second), "subject": {"uri": "at://d0/app.bsky.feed.post/k"}}
        commit = {"operation": "create", "collection": f"app.bsky.feed.{kind}", "rkey": "k"}
        own = {"$type": "network.bsky.jetstream.subscribeEvents#commit", "did": f"d{second}"}
        return json.dumps({"payload": own | commit | {"time": iso(second), "record": record}})

    frames = map(frame, ["post", "repost", "like", "repost"], [0, 5, 6, 9])
    assert events(saved("\n".join(frames))) == [[0, 5, 9]]


def test_followers_are_found_where_x_has_kept_them(saved):
    def post(own, **more):
        return {"legacy": {"id_str": own, "created_at": iso(0), "user_id_str": own}} | more

    def by(account):
        return {"user_results": {"result": account}}

    posts = [
        post("1", rest_id="1", core=by({"legacy": {"followers_count": 1}})),
        {"tweet": post("2", rest_id="2", core=by({"relationship_counts": {"followers": 2}}))},
        post("3", type="adaptive", user={"followers_count": 3}),
    ]
    path = saved("\n".join(json.dumps({"data": one}) for one in posts))
    assert read_cascades(path).marks.tolist() == [1, 2, 3]


def test_telegrams_chats_are_cascades_of_their_messages(saved, notes):
    def chat(own, *seconds):
        rows = [{"type": "service", "date": "2020-01-01T00:00:00", "date_unixtime": "1577836800"}]
        rows += [{"type": "message", "date": "", "date_unixtime": 1.7e9 + one} for one in seconds]
        return {"name": "news", "id": own, "messages": rows}

    account = {"chats": {"list": [chat(1, 0, 5)]}, "left_chats": {"list": [chat(2, 3, 4, 9)]}}
    assert events(saved(json.dumps(account))) == [[0, 5], [0, 1, 6]]
    assert "service rows, such as joins and pins: 2" in notes()


@pytest.mark.parametrize("year", [1906, 1971, 1994, 2020])
def test_comcats_times_are_milliseconds_in_any_year(saved, notes, year):
    start = pd.Timestamp(year, 1, 1).value // 10**6
    kinds = ["earthquake", "earthquake", "explosion"]
    quakes = [
        {"mag": 3, "time": start + day * 86_400_000, "updated": 1, "type": kind}
        for day, kind in enumerate(kinds)
    ]
    features = [{"type": "Feature", "properties": one} for one in quakes]
    (cascade,) = read_cascades(saved(json.dumps({"features": features})), time_unit="d")
    assert cascade.times.tolist() == [0, 1, 2] and cascade.origin == np.datetime64(str(year))
    assert "'explosion' is read as an event" in notes()


@pytest.mark.parametrize(
    "rows",
    [
        [
            "#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M    LAT     LON     DEPTH Q  EVID     NPH NGRM",
            "1950/01/01 23:52:07.50 eq l  2.70 l    34.130 -117.993   6.0 D  1000001    7    0",
            "1950/01/01 23:52:60.00 qb l  1.50 h    33.903 -117.645   6.0 C  1000002   12    0",
            "1950/01/02 00:00:00.00 eq l  0.00 n    32.000 -116.000   6.0 D  1000003    7    0",
        ],
        [
            "#YYY MM DD  HH mm SS.ss  LATITUDE LONGITUDE Q MAG     DEPTH NPH    RMS   EVID",
            "1950 01 01  23 52 07.50  34  7.80-117 59.58 D 2.7      6.00  7     0.07  1000001",
            "1950 01 01  23 53 00.00  33 54.15-116  0.00 C 1.5      6.00 12     0.26  1000002",
        ],
    ],
)
def test_the_scedcs_files_are_read_between_their_banners(saved, rows):
    path = saved(
        "\n".join(["# A banner, with commas #", "<PRE>", *rows, "### Rows: 3", "</PRE>\n"])
    )
    (cascade,) = read_cascades(path, min_magnitude=-1)
    assert (cascade.times.tolist(), cascade.marks.tolist()) == ([0, 52.5], [2.7, 1.5])


@pytest.mark.parametrize(("between", "mark"), [(",", "."), (", ", "."), (";", ","), ("\t", ",")])
def test_zmap_may_have_any_separator(saved, between, mark):
    rows = [f"7.1 46.1 1995 3 4 1.5 5 10 {minute} 0" for minute in (0, 2)]
    text = "\n".join(row.replace(".", mark).replace(" ", between) for row in rows)
    assert events(saved(text + "\n")) == [[0, 120]]


def test_one_unknown_zone_throughout_needs_no_offset(saved):
    assert events(saved("time\n2021-09-01 10:00:05 SGT\n2021-09-01 10:01:05 SGT\n")) == [[0, 60]]


def test_continents_and_income_groups_are_no_countries():
    places = [("ALA", "Europe", "Aland"), ("OWID_KOS", "Europe", "Kosovo")]
    places += [("OWID_EUR", None, "Europe"), (None, None, "World excl. China")]
    rows = [(*place, day, 2) for place in places for day in range(3)]
    table = pd.DataFrame(rows, columns=["iso_code", "continent", "location", "day", "new_cases"])
    assert read_cascades(table).names.tolist() == ["Aland", "Kosovo"]


@pytest.mark.parametrize(
    ("weeks", "apart"),
    [
        ({"week": ["2020-W52", "2021-W01"]}, 2),
        ({"week": ["2019-W52", "2020-W01"]}, 1),
        ({"week": ["2014-W53", "2015-W01"]}, 1),
        ({"mmwr_year": [2014, 2015], "mmwr_week": [52, 1]}, 2),
        ({"iso_year": [2014, 2015], "iso_week": [52, 1]}, 1),
        ({"year": [2020, 2021], "week": [52, 1]}, 2),
        ({"year": [1950, 1970], "week": [1, 1]}, 20 * 52),
    ],
)
def test_a_year_may_have_53_weeks(weeks, apart):
    assert events(pd.DataFrame(weeks)) == [[0, apart]]


@pytest.mark.parametrize(
    ("content", "times", "note"),
    [
        ("cascade,time,followers\na,0,5\na,2,7\nTotal,,12\n", [0, 2], "holds totals"),
        ("time,followers\n(min),people\n0,5\n2,7\n", [0, 120], "holds units"),
        ("time,followers\n-,(people)\n0,5\n2,7\n", [0, 2], "holds units"),
        ("time,followers\nyyyy-mm-dd,\n2024-03-01,5\n2024-03-02,7\n", [0, 86_400], "holds units"),
    ],
)
def test_totals_and_units_are_passed_over(saved, notes, content, times, note):
    assert events(saved(content), time_unit="s") == [times] and note in notes()


def test_waiting_times_are_noted_and_shuffled_times_are_not(notes):
    rng = np.random.default_rng(0)
    read_cascades(pd.DataFrame({"time": rng.uniform(0, 9, 200)}))
    assert not notes()
    read_cascades(pd.DataFrame({"time": rng.exponential(3, 200)}))
    assert "waiting times" in notes()


def test_quiet_periods_are_counted_and_not_their_rows(notes):
    rows = [("x", county, day, int(day < 2)) for county in "abcde" for day in range(6)]
    table = pd.DataFrame(rows, columns=["state", "county", "day", "new_cases"])
    read_cascades(table, columns={"cascade": "state"})
    assert "ends with 4 periods" in notes()


@pytest.mark.parametrize("title", ["active_cases", "Currently infected", "in_bed", "prevalence"])
@pytest.mark.parametrize("way", ["by title", "named", "as new"])
def test_prevalence_is_refused_by_that_name(title, way):
    table = pd.DataFrame({"day": range(8), title: [1, 3, 7, 12, 9, 5, 2, 1]})
    options = {"named": {"columns": {"count": title}}, "as new": {"counts": "new"}}.get(way, {})
    with pytest.raises(InputError, match="is prevalence") as refusal:
        read_cascades(table, **options)
    assert "`" not in str(refusal.value)
