"""What every format in the list must do. A new format needs only its sample here."""

import gzip
import io
import json
import pkgutil
import warnings

import numpy as np
import pandas as pd
import pytest

from hawkesn import InputError, read_cascades
from hawkesn.io import formats, limits
from hawkesn.io.columns.roles import EVENTS
from hawkesn.io.files.opening import opened
from hawkesn.io.options import Options

TIMES = [0, 6, 30, 45]
FRAME = pd.DataFrame({"time": TIMES})
POST = "at://did:0/app.bsky.feed.post/0"


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def tweet(number, second):
    made = {"id_str": str(number), "created_at": f"2024-03-01T09:00:{second:02}Z"}
    return made | {"user": {"followers_count": 1}, "retweeted_status": {"id_str": "0"}}


def skeet(number, second):
    record = {"createdAt": f"2024-03-01T09:00:{second:02}Z", "subject": {"uri": POST}}
    kind = "app.bsky.feed." + ("repost" if number else "post")
    commit = {"operation": "create", "collection": kind, "rkey": str(number), "record": record}
    return {"did": f"did:{number}", "time_us": 1, "kind": "commit", "commit": commit}


def thing(number, second):
    data = {"id": f"x{number}", "created_utc": 1.7e9 + second}
    if number:
        return {"kind": "t1", "data": data | {"link_id": "t3_x0"}}
    return {"kind": "t3", "data": data}


def post_view(number, second):
    record = {"createdAt": f"2024-03-01T09:00:{second:02}Z", "reply": {"root": {"uri": POST}}}
    return {"post": {"uri": f"at://did:0/app.bsky.feed.post/{number}", "record": record}}


def toot(number, second):
    made = {"id": number, "created_at": f"2024-03-01T09:00:{second:02}Z", "reblog": {"id": 0}}
    return made | {"account": {"followers_count": 1}}


def quake(number, second):
    return {"properties": {"mag": 2, "time": 1000 * (second - 86_400), "updated": 1}}


def chat_message(second):
    return {"type": "message", "date": f"2024-03-01T09:00:{second:02}"}


def each_line(make):
    return "".join(json.dumps(make(*one)) + "\n" for one in enumerate(TIMES))


def listing(*event):
    return {"kind": "Listing", "data": {"children": [thing(*event)]}}


# One cascade with the events `TIMES`, in each format.
SAMPLES = {
    "bluesky": each_line(post_view),
    "comcat": each_line(quake),
    "jetstream": each_line(skeet),
    "mastodon": each_line(toot),
    "scedc": "#YYY/MM/DD HH:mm:SS.ss ET MAG M\n"
    + "".join(f"1932/01/01 23:52:{time:02}.50 le 2.73 l\n" for time in TIMES),
    "telegram": json.dumps({"messages": [chat_message(time) for time in TIMES]}),
    "deephawkes": "7\t1\t1464710400\t4\t1:0 1/2:6 1/2/3:30 1/4:45\n",
    "delimited": FRAME.to_csv(index=False),
    "easytpp": json.dumps({"seq_idx": 0, "time_since_start": TIMES, "type_event": [0] * 4}),
    "numpy_array": written(lambda file: np.save(file, TIMES)),
    "reddit": each_line(listing),
    "tideh": "3 1.5\n" + "".join(f"{time} 20 \n" for time in TIMES),
    "tree": "['ROOT', 'ROOT', '0.0']->['0', '9', '0.0']\n"
    + "".join(f"['0', '9', '0.0']->['{time}', '9', '{time / 60}']\n" for time in TIMES[1:]),
    "json_arrays": json.dumps(TIMES),
    "json_records": FRAME.to_json(orient="records"),
    "parquet": FRAME.to_parquet(),
    "tweets": each_line(tweet),
    "workbook": written(lambda file: FRAME.to_excel(file, index=False)),
    "zmap": "".join(f"8.5\t47.1\t2024.164\t3\t1\t-0.2\t5\t9\t0\t{time}\n" for time in TIMES),
}
each_format = pytest.mark.parametrize(
    "name", [one.__name__.rpartition(".")[2] for one in formats.FORMATS]
)


def content(name):
    return SAMPLES[name] if isinstance(SAMPLES[name], bytes) else SAMPLES[name].encode()


def test_every_file_in_the_folder_is_in_the_list():
    modules = pkgutil.walk_packages(formats.__path__, f"{formats.__name__}.")
    files = {one.name.rpartition(".")[2] for one in modules if not one.ispkg}
    assert files - {"dataframe", "stored", "posts", "owid"} == SAMPLES.keys()
    assert len(formats.FORMATS) == len(SAMPLES)


@each_format
def test_a_sample_goes_to_its_own_format(saved, name):
    with opened(saved(content(name)), Options()) as file:
        found = next(one for one in formats.FORMATS if one.recognises(file, EVENTS))
    assert found.__name__.endswith(name)


@each_format
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_content_decides_whatever_the_name_or_packing(saved, name, pack):
    assert read_cascades(saved(pack(content(name)), "data.bin")).times.tolist() == TIMES


@each_format
def test_the_limit_on_rows_holds(saved, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="over 3 rows"):
        read_cascades(saved(content(name)))


@each_format
def test_a_file_cut_anywhere_is_read_or_refused_by_name(saved, name):
    whole = content(name)
    for end in range(0, len(whole), len(whole) // 25 + 1):
        path = saved(whole[:end])
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                assert len(read_cascades(path).times) <= len(TIMES)
        except InputError as error:
            assert str(path) in str(error) and str(error).isprintable()
