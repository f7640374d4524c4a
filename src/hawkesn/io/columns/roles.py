"""The roles of each kind of table, and their usual names."""

from hawkesn.io.columns.layout import Layout

_CASCADE = (
    "cascade cascade_id cascade_name cascade_no cascade_number root_id root_tweet_id original_id "
    "original_tweet_id source_tweet_id thread thread_id outbreak outbreak_id sequence sequence_id"
)
# Columns that name the original post, and are empty in the original's own row.
ROOTS = (
    "referenced_tweets.retweeted.id referenced_posts.retweeted.id retweeted_status.id_str "
    "retweeted_status.id retweeted_id retweeted_tweet_id retweet_status_id retweet_tweetid link_id "
    "commit.record.subject.uri record.subject.uri value.subject.uri subject.uri reblog.id "
    "record.reply.root.uri reply.root.uri"
)
_ID = "tweet_id post_id status_id id_str id uri"
_USER = "user user_id author_id author screen_name user_name user_screen_name uid account"

# Whole date-times, which a column called `time` may be only a part of.
STAMPS = (
    "timestamp created_at date_time unix_time unix_timestamp timestamp_utc epoch timestamp_ms "
    "created_utc origin_time"
)
# Besides the plain names, those of the SCEDC's, the BGS's and the JMA's catalogues.
DATES = "date dates event_date origin_date date_index yyy/mm/dd yyyy-mm-dd 地震の発生日"
CLOCKS = "origin_time time_of_day time_utc utc_time local_time hh:mm:ss hh:mm:ss.ss 地震の発生時刻"
EVENT_IDS = "event_id evid public_id"
# Columns that say what a row is, or what it counts.
KINDS = "properties.type type event_type indicator metric measure variable case_type"
# In GeoJSON, the outer `type` is always "Feature".
TYPES = "properties.type type event_type type_event types event_types case_type"
PARTS = {
    "year": "year yr iso_year epi_year mmwr_year",
    "month": "month mon mo",
    "week": "week wk epi_week iso_week mmwr_week week_number",
    "day": "day dy",
    "hour": "hour hr",
    "minute": "minute min minu mn mi",
    "second": "second seconds sec sc",
}
REGIONS = (
    "region location country country_region state province province_state county area area_name "
    "district city place site jurisdiction entity location_name region_name country_name "
    "state_name county_name countries_and_territories municipality prefecture geo_value run "
    "simulation sim replicate"
)
CUMULATIVE = (
    "cumulative_cases cum_cases cases_cumulative cumulative_confirmed cumulative_count "
    "total_cases cumulative"
)
MAGNITUDES = "magnitude mag magnitudes"
COMPARTMENTS = {
    "S": "s susceptible susceptibles",
    "E": "e exposed",
    "I": "i infected infectious infective infectives",
    "R": "r recovered removed",
}

# Roles that say nothing in a table of counts.
OF_EVENTS = ("recovered", "followers", "magnitude", "user", "capped", "initial", "id")

EVENTS = Layout(
    {
        "cascade": f"{_CASCADE} {ROOTS} submission_id conversation_id seq_idx",
        "time": "time unix_timestamp timestamp created_at date_time relative_time_second "
        "relative_time t times "
        "event_time retweet_time tweet_time time_s time_sec time_seconds seconds elapsed "
        "unix_time date_unixtime epoch timestamp_ms created_utc created posted_at post_created "
        "infected infected_at "
        f"infection infection_time date {STAMPS} record.created_at value.created_at time_us "
        "time_ms time_min time_minutes time_h time_hours time_days time_since_start date_onset "
        "onset_date date_of_onset onset symptom_onset symptom_onset_date date_onset_symptoms "
        "dt_onset onset_day start_illness infection_date "
        f"date_of_infection date_reported report_date date_rep {DATES} week_start week_ending "
        "published_at year_week day days week epi_week weeks month hour hours minute minutes "
        "mmwr_week iso_week week_number dy decimal_year",
        "followers": "followers magnitude number_of_followers followers_count follower_count "
        "user_followers user_followers_count author_followers n_followers num_followers "
        "author_public_metrics_followers_count account.followers_count follower mark marks "
        "followers_at_posting from_user_followercount",
        "recovered": "recovered recovery recoveries recovery_time recovered_at removed "
        "removal removal_time recovery_date date_recovered date_of_recovery recovery_day",
        "user": _USER + " case case_id person did author.did account.id",
        "count": "new_cases cases_new daily_cases weekly_cases new_confirmed new_infections "
        "incidence cases case_count n_cases num_cases number_of_cases count counts n_events "
        f"weekly_count confirmed_cases confirmed infections {CUMULATIVE}",
        "imported": "imported is_imported",
        # One of `TYPES` gets this role beside any other use: see `Header`.
        "type": "",
        # A column called `magnitude` is first taken for followers: see `values/marks.py`.
        "magnitude": "mag magnitudes",
        # An id may name the cascade or the event.
        "id": _ID,
        "capped": "capped",
        "initial": "initial",
    },
    required=("time",),
    helpers=("id", "capped", "initial"),
    spare=" ".join(
        [STAMPS, DATES, CLOCKS, EVENT_IDS, KINDS, REGIONS, *PARTS.values(), *COMPARTMENTS.values()]
    )
    + f" {TYPES} local magnitude m iso_code code continent",
)
INDEX = Layout(
    {
        "start": "start_ind start start_index start_idx start_row first_row",
        "end": "end_ind end end_index end_idx end_row last_row",
        "id": f"{_CASCADE} {_ID}",
    },
    required=("start", "end"),
    helpers=("id",),
)
BOT_SCORES = Layout(
    {
        "user": _USER + " id",
        "score": "score bot_score botometer_score botometer bot_probability botness",
        "suspended": "suspended is_suspended",
    },
    required=("user", "score"),
)
