"""The words of each language, from the files beside this one. `en.toml` says what each list is for."""

import tomllib
import unicodedata
from functools import cache
from itertools import filterfalse
from pathlib import Path
from typing import Any

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})


def unaccented(text: str) -> str:
    """
    >>> unaccented("Prüfung año 시간")
    'Prufung ano 시간'
    """
    if text.isascii():
        return text
    letters = filterfalse(unicodedata.combining, unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", "".join(letters))


@cache
def _languages() -> list[dict[str, Any]]:
    paths = sorted(path for path in Path(__file__).parent.iterdir() if path.suffix == ".toml")
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


@cache
def translations(section: str) -> dict[str, list[str]]:
    """By the English word, its equals in every language: in lower case, and also as typed without accents."""
    found: dict[str, list[str]] = {}
    for language in _languages():
        for english, text in language.get(section, {}).items():
            text = text.lower()
            spellings = f"{text}|{unaccented(text)}|{text.translate(_UMLAUTS)}".split("|")
            found.setdefault(english, []).extend(dict.fromkeys(filter(None, map(str.strip, spellings))))
    return found


@cache
def listed(name: str) -> frozenset[str]:
    """One of the plain lists, in all languages.

    >>> {"total", "summe", "合计"} <= listed("total")
    True
    """
    return frozenset(translations("lists")[name])
