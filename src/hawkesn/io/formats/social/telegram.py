"""Telegram Desktop's export of one chat, or of an account. A cascade is a chat.

Checked against the description of the format in the package tg-parser (TELEGRAM_FORMAT.md), and
against no real export.
"""

from collections import Counter
from typing import Any

from hawkesn.io.columns import Layout, Table
from hawkesn.io.files.json_values import Json, as_text
from hawkesn.io.files.nesting import found_at
from hawkesn.io.files.opening import File
from hawkesn.io.formats.json_records import Records, table_of

NAME = "a Telegram export"
# Unix time is in newer exports only. `date` is on the exporter's own clock.
_TIMES = ("date_unixtime", "date")


def recognises(file: File, layout: Layout) -> bool:
    chats = (chat for _, record in file.head for chat in _chats(record))
    return "time" in layout.required and any(_is_message(chat["messages"][0]) for chat in chats)


def _chats(record: Json) -> list[Json]:
    lists = (found_at(record, (key, "list")) for key in ("chats", "left_chats"))
    found = [record, *(chat for one in lists if isinstance(one, list) for chat in one)]
    return [one for one in found if type(held := found_at(one, ("messages",))) is list and held]


def _is_message(one: Any) -> bool:
    return isinstance(one, dict) and one.get("type") in ("message", "service") and "date" in one


def read(file: File, layout: Layout) -> Table:
    chats = [(line, chat) for line, record in file.records() for chat in _chats(record)]
    uses = Counter(as_text(chat.get("name")) for _, chat in chats)
    is_plain = layout.takes_exports and file.options.by is None
    services = 0

    def messages() -> Records:
        nonlocal services
        for line, chat in chats:
            name = as_text(chat.get("name"))
            name = name if name and uses[name] == 1 else f"{name} ({chat.get('id')})".strip()
            own = {"cascade": name} if len(chats) > 1 else {}
            for message in chat["messages"]:
                if message.get("type") == "service":
                    services += 1
                    continue
                time = next((key for key in _TIMES if key in message), "date")
                kept = {time: message.get(time)} if is_plain else message
                yield line, own | {"user": message.get("from_id")} | kept

    table = table_of(messages(), file, layout)
    if services:
        table.note(f"passed over service rows, such as joins and pins: {services:,}")
    return table
