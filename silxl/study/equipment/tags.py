"""Equipment tags, as engineers write them. docs/advice.md lists the spellings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from silxl.quantities.inputs import FIGURE_KEYS
from silxl.quantities.inputs.group import LOGIC
from silxl.quantities.units import tidy

if TYPE_CHECKING:
    from silxl.study.model import Group

# An optional area, the letters, the number, and a channel's letter: 10-PT-101A. Then more channels: /B, -C or /102.
_TAG = re.compile(
    r"(?<![\w-])(?P<stem>(?:\d+-?)*(?:[A-Z]{2,5}[ _-]?|[A-Za-z]{1,5}[_-]|(?:[A-Z]|[a-z]{2,4})(?=\d{3})))"
    r"(?P<number>\d+(?:[-.]\d+)*)"
    r"(?: ?(?P<channel>[A-H])|[-_]?(?P<joined>[A-Za-z]))?(?!\w)"
    r"(?P<more>(?: ?(?:[/,&+-]|\.\.) ?[A-Ha-h](?![\w]|-\d)|/\d+[A-H]?(?![\w-])"
    r"|(?:, ?| ?& ?)\d{3,}[A-H]?(?=[,&]| &|$))*)"
)
_SPELLINGS: tuple[tuple[re.Pattern[str], Any], ...] = (
    (re.compile(r"(?<=\d) ?(ABC?D?)\b"), lambda found: "/".join(found[1])),
    (re.compile(r"(?<=\d) ?\(([A-H](?:\W+[A-H])*)\)"), r"\1"),
    (re.compile(r",? and (?=[A-H]\b(?!-\d)|\d{3})"), " & "),
    (re.compile(r"(?<=[A-Z]) - (?=\d)"), "-"),
)
_NO_EQUIPMENT = re.compile(
    r"\d*(?:SIL|SIF|IPL|HFT|SC|DN|PN|NPS|IEC|EN|ISO|API|ANSI|RRF|PFD|NO|REV|OO|CH|CLASS|TYPE|MODEL|UNIT|AREA|ZONE|LINE"
    r"|TRAIN|STAGE|STEP|SET|GROUP|LOOP|ITEM|ROW|VALVE|PUMP|MOTOR|FAN|RELAY|LOGIC|FINAL|INPUT|CARD|TANK|DRUM|TRIP|LEVEL"
    r"|FLOW|TEMP|PROBE|LAYER|CAUSE|CASE|NOTE)"
)
_NO_TAG = re.compile(r"(?:CO|SO|NO|CL)2\b|NH3|CH4|SF6|IP\d\d\b|RS ?(?:232|485)")  # gases, and ratings
_SYSTEM = re.compile(r"\b(?:ESD|PSD|USD|BMS|FGS|F&G)\b")
_MORE = re.compile(r"([^\w ]+) ?(\w+)")
_WITHOUT_GAPS = str.maketrans("", "", " _-")
_VESSEL = re.compile(r"[\d.]*(?:[A-Z]|TK|HX)-")
# Most names are one tag such as 10-PT-101 or PT101 A/B, perhaps among ordinary words, and are read quickly.
_PLAIN = re.compile(
    rf"((?:[A-Za-z][a-z]+ )*)(?!{_NO_TAG.pattern})([0-9]*)(?:(?<=[0-9])-|)([A-Z]{{2,5}})[ -]?0*([1-9][0-9]*)"
    r"(?: ?([A-H](?:/[A-H])*)|)((?: [A-Za-z][a-z]+)*)"
)


@lru_cache(maxsize=4096)
def _is_plain(letters: str) -> bool:
    return bool(letters) and is_instrument(f"{letters}-") and not _NO_EQUIPMENT.fullmatch(letters)


def plain_stems(names: Iterable[str]) -> list[str]:
    """For each name that plainly holds one instrument's tag: that tag `without_channel`. It is empty for the others.

    >>> plain_stems(["PT-0101 A/B", "Inlet valve 10XV8", "XV-8/9", "TK-3", "SIL 3", ""])
    ['PT-101', '10XV-8', '', '', '', '']
    """
    parts = [plain.group(2, 3, 4) if plain else ("", "", "") for plain in map(_PLAIN.fullmatch, names)]
    return [f"{area}{letters}-{number}" if _is_plain(letters) else "" for area, letters, number in parts]


@lru_cache(maxsize=65536)
def _read(name: str) -> tuple[tuple[str, ...], str, str]:
    """All the tags in a name, the words before the first, and the other words."""
    if (plain := _PLAIN.fullmatch(name)) and _is_plain(plain[3]):
        before, area, letters, number, channels, after = plain.groups("")
        return tuple(dict.fromkeys([f"{area}{letters}-{number}{x}" for x in channels.split("/")])), before, after
    if not any(map(str.isdigit, name)):
        return (), name, ""
    name, tags, words, end = tidy(name), [], [], 0
    for spelling, usual in _SPELLINGS:
        name = spelling.sub(usual, name)
    for found in _TAG.finditer(name):
        stem, number = found["stem"].translate(_WITHOUT_GAPS).upper(), found["number"].lstrip("0") or "0"
        if _NO_EQUIPMENT.fullmatch(stem) or _NO_TAG.match(found[0]):
            continue
        words.append(name[end : found.start()])
        end, channel = found.end(), (found["channel"] or found["joined"] or "").upper()
        tags.append(f"{stem}-{number}{channel}")
        for sign, more in _MORE.findall(found["more"].upper()):
            if more[0].isdigit():
                digits = more.rstrip("ABCDEFGH")
                number = (number[: -len(digits)] + digits).lstrip("0") or "0"  # XV-101/2 is 101 and 102
                tags.append(f"{stem}-{number}{more[len(digits) :]}")
            else:
                first = ord(channel) + 1 if channel and sign in ("-", "..") else ord(more)
                tags += (f"{stem}-{number}{chr(letter)}" for letter in range(first, ord(more) + 1))
                channel = more
    words.append(name[end:])
    return tuple(dict.fromkeys(tags)), words[0], " ".join(words[1:])


@lru_cache(maxsize=65536)
def tags_in(name: str) -> tuple[str, ...]:
    """The tags in a name, a channel each, in one spelling. Plain words are no tags.

    >>> tags_in("XV-7 A/B"), tags_in("Inlet valves XV 310/311"), tags_in("10-pt-101a"), tags_in("Valve 2, SIL 3")
    (('XV-7A', 'XV-7B'), ('XV-310', 'XV-311'), ('10PT-101A',), ())
    >>> tags_in("PT-101 A-C"), tags_in("V-101 inlet valve XV-008")
    (('PT-101A', 'PT-101B', 'PT-101C'), ('XV-8',))
    """
    tags = _read(name)[0]
    return tuple(filter(is_instrument, tags)) or tags


def is_instrument(tag: str) -> bool:
    """A tag such as V-101, K-200 or TK-3 may be that of the vessel or machine on which the equipment stands."""
    return not _VESSEL.match(tag)


def words_beside(name: str, after_only: bool = False) -> str:
    """
    >>> words_beside("Solenoid of XV-8 A/B"), words_beside("Compressor K-200 motor", after_only=True)
    ('solenoid of', 'motor')
    """
    _, before, after = _read(name)
    return " ".join(re.findall(r"\w+", (after if after_only else f"{before} {after}").casefold()))


def tagged_name(cells: Mapping[str, Any]) -> str:
    """The cell of a register row that holds its tags; empty if none does.

    A listed device's name is a type. So is a name without a hyphen that the device has too, such as DVC6200.
    """
    device = cells.get("device", "")
    if (name := cells.get("equipment_tag")) and tags_in(name):
        return name
    if tags := tags_in(name := cells.get("group", "")):
        return "" if device and "-" not in name and tags == tags_in(device) else name
    return device if "-" in device and not name and not FIGURE_KEYS.isdisjoint(cells) and tags_in(device) else ""


def first_names(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """For each row, a cell that is its `tagged_name` if it holds a tag, or else nothing."""
    return [
        cells.get("equipment_tag") or (name if "-" in (name := cells.get("group", "")) or "device" not in cells else "")
        for cells in rows
    ]


def system_of(cells: Mapping[str, Any]) -> str:
    """A logic solver that is named after its system, as "ESD PLC" is, needs no tag. Empty for any other row."""
    name = cells.get("group", "") if cells.get("subsystem") == LOGIC else ""
    return " ".join(name.upper().split()) if name and _SYSTEM.search(name) and "RELAY" not in name.upper() else ""


def tags_of(row: Group) -> tuple[str, ...]:
    return tags_in(tagged_name(row.typed))


def without_channel(tag: str) -> str:
    """What the channels of one instrument have in common.

    >>> without_channel("PT-101A")
    'PT-101'
    """
    return tag[:-1] if tag[-1].isalpha() else tag
