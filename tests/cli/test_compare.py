import pandas as pd

import hawkesn


def test_the_default_comparison_is_the_librarys(command, retweets, cascades):
    table = command("compare", retweets).table
    assert set(table["model"]) == {"mEXP", "mEXPN", "mPL", "mPLN", "mQEXP", "mQEXPN", "mSI"}
    pd.testing.assert_frame_equal(table, hawkesn.compare(cascades), check_dtype=False)


def test_options_reach_the_library(command, plain_file, cascades):
    path = plain_file({one.name: one.times.round() for one in cascades[:3]})
    table = command("compare", path, "-m EXP,PLN --until 300 --background --seed 4").table
    wanted = hawkesn.compare(
        hawkesn.read_cascades(path), ["EXP", "PLN"], 300, background=True, seed=4
    )
    pd.testing.assert_frame_equal(table, wanted, check_dtype=False)


def test_the_summary_counts_only_cascades_that_every_model_could_fit(command, plain_file, cascades):
    # Two events after the first are enough for EXP, but not for PLN.
    path = plain_file({"short": [0, 1, 3], **{one.name: one.times for one in cascades}})
    rows = command("compare", path, "-m EXP,PLN").table.query("cascade != 'short'")
    summary = command("compare", path, "-m EXP,PLN --summary").table.set_index("model")
    assert list(summary.index) == ["PLN", "EXP"]
    for model, own in rows.groupby("model"):
        assert summary.loc[model].to_dict() == {
            "cascades": 12,
            "lowest_aic": (own["delta_aic"] == 0).sum(),
            "median_delta_aic": own["delta_aic"].median(),
            "share_passing": (own[["ks_p", "ed_p", "lb_p"]].min(axis=1) >= 0.01).mean(),
            "median_holdout": own["holdout_averaged"].median(),
        }


def test_an_outside_kernel_joins_the_default_models(command, plain_file, kernel_file):
    path = plain_file({"a": [0, 1, 1.5, 2, 4, 4.5, 9, 20]})
    models = set(command("compare", path, "--kernel", kernel_file).table["model"])
    assert models == {
        "EXP",
        "EXPN",
        "PL",
        "PLN",
        "QEXP",
        "QEXPN",
        "SI",
        "LOGLOGISTIC",
        "LOGLOGISTICN",
    }


def test_from_an_export_of_tweets_to_a_comparison(command, shared):
    tweets = shared / "data" / "tweets-v1.jsonl.gz"
    outcome = command("compare", tweets)
    table = outcome.table
    assert "could not be checked" not in outcome.err
    assert list(table["cascade"].unique()) == list(hawkesn.read_cascades(tweets).names)
    assert table["model"].nunique() == 7
    assert table["ks_p"].notna().any()
