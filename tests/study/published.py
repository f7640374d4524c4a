"""Small, invented files in the layouts of the six public samples."""

import io
import json
import tarfile
import time

import pandas as pd
import rdata

START = 1_400_000_000
CLUTTER = b"\x00\x05\x16\x07"


def archive(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, content in (files | {"paper.pdf": "%PDF-", ".DS_Store": CLUTTER}).items():
            data = content if isinstance(content, bytes) else content.encode()
            member = tarfile.TarInfo(f"repository-0123abc/{name}")
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def seismic_large():
    text = "3 0.5\n0 900 \n4 10 \n4 0 \n"
    files = {"Data/RT10.txt": "2 1.5\n0 7 \n60 1 \n", "Data/RT9.txt": text}
    return archive(files | {"Data/test/RT9.txt": text, "Data/._RT9.txt": CLUTTER})


def tweet(number, second, followers, **more):
    stamp = time.strftime("%a %b %d %H:%M:%S +0000 %Y", time.gmtime(START + second))
    user = {"id": number, "followers_count": followers}
    return {"id": number, "id_str": str(number), "created_at": stamp, "user": user, **more}


def pheme():
    files = {}
    for thread, retweets, padding in ((100, 49, 0), (200, 48, 0), (300, 60, 4 << 20), (400, 0, 0)):
        folder = f"pheme-rumour-scheme-dataset/threads/en/storm/{thread}"
        # The copy inside a retweet has the followers of a later day.
        copy = tweet(thread, 0, 5000)
        lines = (json.dumps(tweet(thread + n, n, 2, retweeted_status=copy)) for n in range(1, 61))
        if retweets:
            files[f"{folder}/retweets.json"] = "\n".join(list(lines)[:retweets]) + " " * padding
        files[f"{folder}/reactions/{thread + 99}.json"] = json.dumps(tweet(thread + 99, 5, 1))
        files[f"{folder}/source-tweets/{thread}.json"] = json.dumps(tweet(thread, 0, 1000))
    return archive(files)


def tree(*minutes):
    root = "['1', '70', '0.0']"
    edges = [f"{root}->['{user}', '70', '{at}']\n" for user, at in enumerate(minutes, start=2)]
    # A node with two parents is one event.
    return f"['ROOT', 'ROOT', '0.0']->{root}\n" + "".join(edges) + edges[0]


def twitter1516():
    return archive(
        {
            "twitter16/tree/70.txt": tree(9.0),
            "twitter15/tree/70.txt": tree(0.52, 2.0),
            "twitter16/tree/71.txt": tree(1.0),
            "twitter16/tree/72.txt": tree(1.0, -3.0),
            "twitter15/label.txt": "true:70\n",
        }
    )


def weibo_ced():
    posts = {
        "1_a": (START, ["2014-05-14 00:53:30", "2014-05-14 00:53:25"]),
        "2_b": ("Wed May 14 00:53:20 +0800 2014", ["2014-05-14 00:54:20"]),
        "3_c": (START, ["2014-05-14 00:53:30", "05月14日 01:00"]),
        "4_d": (START, ["2014-05-13 17:00:00"]),
    }
    files = {"CED_Dataset/rumor-repost/._1_a.json": CLUTTER}
    for (name, (posted, dates)), kind in zip(
        posts.items(), ["rumor", "non-rumor"] * 2, strict=True
    ):
        files[f"CED_Dataset/{kind}-repost/{name}.json"] = json.dumps([{"date": d} for d in dates])
        files[f"CED_Dataset/original-microblog/{name}.json"] = json.dumps({"time": posted})
    return archive(files)


def twitter_urls():
    return b"1 1.2e+9,2 1.200000007e+9,\n3 1.3e+9,1 1.30000002e+9,4 1.30000003e+9,\n5 1.3e+9,17"


def reddit_ireland(path):
    times = [START + second for second in (0.0, 5.0, 30.0, 12.0)]
    posts = pd.DataFrame({"discussion": pd.Categorical(["1", "2", "1", "1"]), "time": times})
    rdata.write_rda(path, {"messageboard_df": posts})
    return path.read_bytes()


def write(name, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    make = globals()[name.replace("-", "_")]
    path.write_bytes(make(path) if name == "reddit-ireland" else make())
    return path


# Each set's cascades, and what its converter leaves out.
EXPECTED = {
    "seismic-large": ({"RT9": [0, 4, 4], "RT10": [0, 60]}, {}),
    "pheme": (
        {"100": list(range(50))},
        {"a file of retweets of 4 MiB or more": 1, "no retweets": 1, "under 50 events": 1},
    ),
    "twitter1516": (
        {"70": [0, 31, 120], "71": [0, 60]},
        {"a negative time": 1, "a second copy of a tree": 1},
    ),
    "weibo-ced": (
        {"1_a": [0, 5, 10], "2_b": [0, 60]},
        {"an event before the first post": 1, "an event with no full date": 1},
    ),
    "twitter-urls": ({"1": [0, 7], "2": [0, 20, 30]}, {"a line that is cut off": 1}),
    "reddit-ireland": ({"1": [0, 12, 30], "2": [0]}, {}),
}
