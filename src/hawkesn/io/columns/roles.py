"""The roles of each kind of table, and their usual names."""

from hawkesn.io.columns.layout import Layout

_CASCADE = (
    "cascade cascade_id cascade_name cascade_no cascade_number root_id root_tweet_id original_id "
    "original_tweet_id source_tweet_id thread thread_id outbreak outbreak_id sequence sequence_id"
)
_ID = "tweet_id post_id status_id id"
_USER = "user user_id author_id author screen_name user_name user_screen_name uid account"

EVENTS = Layout(
    {
        "cascade": _CASCADE,
        "time": "time timestamp created_at date_time relative_time_second relative_time t times "
        "event_time retweet_time tweet_time time_s time_sec time_seconds seconds elapsed "
        "unix_time epoch timestamp_ms created created_utc posted_at infected infected_at "
        "infection infection_time date",
        "followers": "followers magnitude number_of_followers followers_count follower_count "
        "user_followers user_followers_count author_followers n_followers num_followers "
        "author_public_metrics_followers_count follower mark marks",
        "recovered": "recovered recovery recoveries recovery_time recovered_at removed "
        "removal removal_time",
        "user": _USER + " case case_id person",
        # An id may name the cascade or the event; a date may complete a time of day.
        "id": _ID,
        "day": "date",
        "capped": "capped",
    },
    required=("time",),
    helpers={"id": "cascade", "day": "day", "capped": "capped"},
)
INDEX = Layout(
    {
        "start": "start_ind start start_index start_idx start_row first_row",
        "end": "end_ind end end_index end_idx end_row last_row",
        "id": f"{_CASCADE} {_ID}",
    },
    required=("start", "end"),
    helpers={"id": "id"},
)
BOT_SCORES = Layout(
    {
        "user": _USER + " id",
        "score": "score bot_score botometer_score botometer bot_probability botness",
        "suspended": "suspended is_suspended",
    },
    required=("user", "score"),
)
