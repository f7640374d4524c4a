"""Parquet files with a row for each event, or for each cascade with its times in a list."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from hawkesn.errors import InputError
from hawkesn.io import limits
from hawkesn.io.columns import Header, Layout, Table
from hawkesn.io.columns.layout import name_of, spellings
from hawkesn.io.columns.roles import TYPES
from hawkesn.io.files.opening import File
from hawkesn.io.files.text import shortened

NAME = "Parquet"


def recognises(file: File, layout: Layout) -> bool:
    return file.start.startswith(b"PAR1")


def read(file: File, layout: Layout) -> Table:
    try:
        parts = pq.ParquetFile(file.stream, page_checksum_verification=True, pre_buffer=False)
        count = parts.metadata.num_rows
        limits.check_rows(count, file.origin)
        homes = {title: field.name for field in parts.schema_arrow for title in _titles(field)}
        titles = [title for field in parts.schema_arrow for title in _titles(field)]
        listed = {} if layout.fits(titles) else _fields_in_lists(parts.schema_arrow, titles)
        homes, titles = homes | listed, [*titles, *listed]
        named = (
            _partitions(file.origin, layout) if "cascade" not in layout.candidates(titles) else {}
        )
        if (by := file.options.by) is not None and by not in titles:
            named |= {key: value for key, value in _folder_keys(file.origin).items() if key == by}
        named |= _type_partition(file.origin, layout, titles)
        header = Header(file.origin, [*titles, *named], layout, file.options)
        wanted = {at: [*titles, *named][at] for at in header.wanted(count)}
        needed = {homes[title] for title in wanted.values() if title in homes}
        stored = parts.read(sorted(needed), use_threads=False)
    except (OSError, UnicodeError, pa.ArrowException) as error:
        cause = shortened(str(error).strip())
        raise InputError(f"{file.origin} is cut off or damaged ({cause})") from None
    while any(pa.types.is_struct(field.type) for field in stored.schema):
        stored = stored.flatten()
    for title in listed.keys() & wanted.values():
        lists = stored[listed[title]].combine_chunks()
        inner = pc.struct_field(lists.values, [title])
        stored = stored.append_column(title, type(lists).from_arrays(lists.offsets, inner))
    for title, value in named.items():
        stored = stored.append_column(title, pa.repeat(value, count))
    columns = {at: stored[stored.column_names.index(title)] for at, title in wanted.items()}
    table = header.table(columns, range(1, count + 1))
    return _unrolled(table) if _is_list(table.columns.get("time")) else table


def _titles(field: pa.Field) -> Iterator[str]:
    """A struct's fields are columns with dotted names."""
    if pa.types.is_struct(field.type):
        for inner in field.flatten():
            yield from _titles(inner)
    else:
        yield field.name


def _fields_in_lists(schema: pa.Schema, taken: list[str]) -> dict[str, str]:
    """Where a row holds a list of events, as CasFlow's do: each of their fields, with the list."""
    lists = (field for field in schema if isinstance(field.type, pa.ListType | pa.LargeListType))
    return {
        inner.name: field.name
        for field in lists
        if pa.types.is_struct(field.type.value_type)
        for inner in field.type.value_type
        if inner.name not in taken
    }


def _partitions(origin: str, layout: Layout) -> dict[str, str]:
    keys = _folder_keys(origin)
    return {key: value for key, value in keys.items() if "cascade" in layout.candidates([key])}


def _type_partition(origin: str, layout: Layout, titles: list[str]) -> dict[str, str]:
    names = spellings(TYPES) if "type" not in layout.chosen else ()
    return {
        key: value
        for key, value in _folder_keys(origin).items()
        if key not in titles and (name_of(key) in names or key == layout.chosen.get("type"))
    }


def _folder_keys(origin: str) -> dict[str, str]:
    """Spark and Arrow keep a column that they split by in the folders' names: `cascade=a`."""
    pairs = (folder.partition("=") for folder in Path(origin).parent.parts if "=" in folder)
    return {key: unquote(value) for key, _, value in pairs}


def _is_list(column: pa.ChunkedArray | None) -> bool:
    return column is not None and isinstance(column.type, pa.ListType | pa.LargeListType)


def _unrolled(table: Table) -> Table:
    """From a row for each cascade, with its events in lists, to a row for each event."""
    sizes = pc.list_value_length(table.columns["time"]).fill_null(0).to_numpy()
    limits.check_rows(sizes.sum(), table.origin)
    if "cascade" not in table.columns:
        table.columns["cascade"] = pa.chunked_array([np.asarray(table.rows)])
        table.titles["cascade"] = "row"
    table.release("count")
    if not sizes.all():
        table.note(f"passed over rows with no event: {(sizes == 0).sum():,}")
    homes = np.repeat(np.arange(len(table)), sizes)
    for role, column in list(table.columns.items()):
        if _is_list(column):
            lengths = pc.list_value_length(column).fill_null(0).to_numpy()
            with table.doubting(role) if role == "type" else nullcontext():
                table.refuse(role, lengths != sizes, "is not as long as the list of times")
    if not len(homes):
        raise InputError(f"{table.origin} holds no events")
    table.columns = {
        role: pc.list_flatten(column) if _is_list(column) else column.take(homes)
        for role, column in table.columns.items()
    }
    table.rows, table.unused, table.whole = homes + 1, {}, True
    return table
