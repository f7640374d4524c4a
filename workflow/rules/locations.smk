# Where each data set of the config comes from, and which files its shards are.


def simulated_file(role, dataset="{dataset}"):
    return work_file(f"simulated/{dataset}/{role}.csv")


def sizes_file(dataset="{dataset}"):
    """The names and sizes of a data set's cascades, with what is known of its source."""
    return work_file(f"sizes/{dataset}.parquet")


def files_of(dataset):
    """The paths of a data set's `data`, and of its `index` and `bot_scores` if it has them."""
    entry = config["datasets"][dataset]
    if "simulate" in entry:
        return {role: simulated_file(role, dataset) for role in ("data", "bot_scores")}
    folder = Path(config["data_folder"]).expanduser()
    roles = [role for role in ("data", "index", "bot_scores") if role in entry]
    return {role: str(folder / Path(entry[role]).expanduser()) for role in roles}


def source(dataset):
    """All that decides what reading a data set gives."""
    entry, files = config["datasets"][dataset], files_of(dataset)
    return {
        "files": {role: files[role] for role in ("data", "index") if role in files},
        "options": entry.get("read", {}),
        "drop_duplicates": entry.get("drop_duplicates", False),
        "simulated": entry.get("simulated", False),
    }


def downloads(dataset):
    """The address and checksum of each file to fetch, by its path."""
    wanted = config["datasets"][dataset].get("download", {})
    return {files_of(dataset)[role]: address for role, address in wanted.items()}


def raw_inputs(dataset):
    # A download is not a job's output, for Snakemake would then delete a file placed by hand.
    fetched = downloads(dataset)
    inputs = [work_file(f"downloads/{dataset}.txt")] if fetched else []
    for path in source(dataset)["files"].values():
        if Path(path).is_dir():
            inputs += sorted(
                str(file) for file in Path(path).rglob("*") if file.is_file()
            )
        elif path not in fetched:
            inputs.append(path)
    return inputs


def shard_files(wildcards):
    plan = checkpoints.plan_shards.get(dataset=wildcards.dataset).output[0]
    count = len(json.loads(Path(plan).read_text())["shards"])
    return [work_file(f"shards/{wildcards.dataset}/{n}.parquet") for n in range(count)]


def simulation_shards(study, units):
    """How many jobs share a study's cells or cascades, each of which has its own runs."""
    section = config["synthetic"][study]
    return min(units, math.ceil(units * section["runs"] / section["shard_runs"]))


BOT_SCORES = {
    name: files_of(name)["bot_scores"]
    for name in DATASETS
    if "bot_scores" in files_of(name)
}

for name in DATASETS:
    if "simulate" not in config["datasets"][name]:
        settings.require_files(name, files_of(name), downloads(name))
