"""JSON records with a key for each column: one a line, in an array, or in pages."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from hawkesn.errors import InputError
from hawkesn.io.columns import Gatherer, Layout, Table
from hawkesn.io.columns.layout import called, name_of, spellings
from hawkesn.io.columns.roles import TYPES
from hawkesn.io.files.json_values import Json, as_text, is_json
from hawkesn.io.files.nesting import flattened, found_at, lists_of_records
from hawkesn.io.files.opening import File

NAME = "JSON records"
Records = Iterable[tuple[int, Json]]
# The columns are the keys of this many records, and at most this many keys that have no role.
_FIRST_RECORDS, _MOST_KEYS = 20_000, 500
# Under these keys, a list holds the records even if the page has a time of its own.
_LISTS = ("results", "data", "items", "records", "events", "features", "rows")
_THREAD = ("thread", "replies")
_WRAPPERS = ("data", "properties", "_source", "attributes", "fields", "payload", "post")


def recognises(file: File, layout: Layout) -> bool:
    return is_json(file.text)


def read(file: File, layout: Layout) -> Table:
    if not file.head:
        raise InputError(f"{file.origin} is empty")
    records: Records = file.records()
    if len(file.head) == 1 and (rows := _from_pandas(file.head[0][1], layout)):
        records = enumerate(rows, start=1)
    elif path := _path_in_pages(file, layout):
        records = _unpaged(records, path, file, layout)
    return table_of(records, file, layout)


def table_of(records: Records, file: File, layout: Layout) -> Table:
    """A record is an event, or a cascade if its time is a list."""
    flat: Iterator[tuple[int, Json]] = ((line, flattened(record)) for line, record in records)
    head = list(islice(flat, _FIRST_RECORDS))
    keys = list(dict.fromkeys(key for _, record in head for key in record))
    titles = _unwrapped([as_text(key) for key in keys], layout)
    found = layout.candidates(titles)
    useful = {at for places in found.values() for at in places}
    useful.update(_labels_among(titles, file))
    kept = [at for at in range(len(keys)) if at < _MOST_KEYS or at in useful]
    time = keys[found["time"][0]] if "time" in found else ""
    listed = any(isinstance(record.get(time), list) for _, record in head)
    flat = chain(head, _noting_late_keys(flat, set(keys), file, layout))
    keys, titles = [keys[at] for at in kept], [titles[at] for at in kept]
    if listed:
        flat = _unrolled(flat, time, file)
        if "cascade" not in found and "cascade" not in layout.chosen:
            keys, titles = [*keys, ""], [*titles, "cascade"]
    gatherer = Gatherer(file.origin, titles, layout, file.options)
    gatherer.add_records(flat, keys)
    table = gatherer.gathered(guessed_encoding=file.text.guessed_encoding, whole=listed)
    if listed:
        table.release("count")
    return table


def _names_types(key: str) -> bool:
    return name_of(key) in spellings(TYPES)


def _labels_among(titles: list[str], file: File) -> list[int]:
    return [] if file.options.by is None else called(file.options.by, titles)


def _from_pandas(value: Json, layout: Layout) -> list[Json]:
    """The rows of what `DataFrame.to_json` writes by default, or with "split" or "index"."""
    titles, rows = value.get("columns"), value.get("data")
    if type(titles) is list and type(rows) is list and all(type(row) is list for row in rows):
        return [dict(zip(map(str, titles), row, strict=False)) for row in rows]
    parts = list(value.values())
    if not parts or not all(type(one) is dict and one.keys() == parts[0].keys() for one in parts):
        return []
    if layout.fits(list(value)):
        return [{title: column[row] for title, column in value.items()} for row in parts[0]]
    return parts if len(parts) > 1 and layout.fits(list(parts[0])) else []


def _unwrapped(titles: list[str], layout: Layout) -> list[str]:
    """Without a prefix such as `properties.`, if the needed keys stand under one."""
    for prefix in ("", *(f"{wrapper}." for wrapper in _WRAPPERS)):
        inner = [title.removeprefix(prefix) for title in titles]
        bare = [old if new in titles else new for old, new in zip(titles, inner, strict=True)]
        if layout.fits(bare):
            return bare
    return titles


def _path_in_pages(file: File, layout: Layout) -> tuple[str, ...] | None:
    def fits(record: Json) -> bool:
        return layout.fits(_unwrapped(list(flattened(record))[:_MOST_KEYS], layout))

    for _, page in file.head:
        paths = [path for path in lists_of_records(page) if fits(found_at(page, path)[0])]
        usual = [path for path in paths if path[-1] in _LISTS]
        if not usual and fits(page):
            return None
        if len(usual or paths) > 1:
            listed = " and ".join(repr(".".join(path)) for path in (usual or paths)[:2])
            raise InputError(f"{file.origin} holds records under both {listed}: keep one list")
        if paths:
            return (usual or paths)[0]
    return None


def _unpaged(pages: Records, path: tuple[str, ...], file: File, layout: Layout) -> Records:
    """A page may be a cascade, so its records take over a key that could name or label one."""
    passed: dict[str, None] = {}
    count = 0
    for line, page in pages:
        own = {key: value for key, value in page.items() if key != path[0]}
        found = layout.candidates(keys := list(own))
        names = {keys[at]: own[keys[at]] for at in found.get("cascade") or found.get("id") or []}
        flat = list(flattened(own).items())
        names |= dict(flat[at] for at in _labels_among([key for key, _ in flat], file))
        passed |= dict.fromkeys(key for key in own if key not in names)
        records, count = found_at(page, path) or [], count + 1
        if not isinstance(records, list) or not all(isinstance(one, dict) for one in records):
            raise InputError(f"{file.origin}, row {line}: {path[-1]!r} is not a list of records")
        if path == _THREAD and "post" in page["thread"]:
            records = list(_posts_of(page["thread"]))
        for record in records:
            outer = {f"page.{key}" if key in record else key: one for key, one in names.items()}
            yield line, outer | record
    others = f"; passed over {', '.join(map(repr, list(passed)[:10]))}" if passed else ""
    file.options.notes.append(
        f"{file.origin}: read the records under {'.'.join(path)!r} in {count:,} "
        f"page{'s' * (count > 1)}{others}"
    )


def _posts_of(thread: Json) -> Iterator[Json]:
    """Bluesky nests each reply under the post that it answers. A blocked one has no post."""
    if "post" in thread:
        yield {"post": thread["post"]}
    for reply in thread.get("replies") or ():
        yield from _posts_of(reply)


def _noting_late_keys(records: Records, known: set[str], file: File, layout: Layout) -> Records:
    for line, record in records:
        if not known.issuperset(record):
            late = [key for key in record if key not in known]
            known.update(late)
            for places in layout.candidates(late).values():
                file.options.notes.append(
                    f"{file.origin}, row {line}: passed over the key {late[places[0]]!r}, which "
                    f"the first {_FIRST_RECORDS:,} records lack"
                )
        yield line, record


def _unrolled(records: Records, time: str, file: File) -> Iterator[tuple[int, Json]]:
    """A record for each time in a list. The key "" holds the number of the cascade."""
    empty = 0
    for number, (line, record) in enumerate(records, start=1):
        if not isinstance(times := record.get(time), list):
            raise InputError(
                f"{file.origin}, row {line}: {time!r} is not a list, as the others are"
            )
        empty += not times
        lists = {k: v for k, v in record.items() if isinstance(v, list) and len(v) == len(times)}
        shared = {key: value for key, value in record.items() if key not in lists} | {"": number}
        # A list of another length is no event's type.
        shared |= {k: None for k, v in shared.items() if type(v) is list and _names_types(k)}
        for values in zip(*lists.values(), strict=True):
            yield line, shared | dict(zip(lists, values, strict=True))
    if empty:
        file.options.notes.append(f"{file.origin}: passed over records with no event: {empty:,}")
