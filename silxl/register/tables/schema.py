"""A kind of table: its columns, and the headers by which it is recognised."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from silxl.quantities.choices import equals, fold
from silxl.quantities.inputs import Column
from silxl.register.tables.wording import folded, in_any_order, words

_NUMBERED = re.compile(r"[-A-Za-z]*+([0-9]{3,})[-A-Za-z0-9]*")  # as tags are: it holds no unit and no remark


@dataclass(eq=False)
class Schema:
    """A header row is this table's if it names at least `least` columns, with one from each set in `anchors`."""

    name: str
    columns: Sequence[Column]
    anchors: Sequence[Sequence[str]]
    least: int = 2
    by_key: dict[str, Column] = field(init=False)

    def __post_init__(self) -> None:
        self.by_key = {column.key: column for column in self.columns}

    @cached_property
    def by_name(self) -> dict[str, tuple[Column, bool]]:
        """By each folded name: its column, and whether it is weak."""
        by_name: dict[str, tuple[Column, bool]] = {}
        for column in self.columns:
            for names, weak in ((column.weak, True), (f"{column.title}|{column.names}", False)):
                for name in filter(None, map(fold, names.split("|"))):
                    if by_name.setdefault(name, (column, weak))[0] is not column:
                        raise ValueError(f"{self.name}: the header {name} is declared for two columns")
        for column in self.columns:
            by_name.setdefault(fold(column.key), (column, False))
        for english, found in list(by_name.items()):
            for name in equals("headers").get(english, ()):
                by_name.setdefault(fold(name), found)
        return by_name

    def may_name(self, text: str) -> bool:
        """A quick test that most of a sheet's texts fail: a header starts with a name, or with a word of one."""
        if (tag := _NUMBERED.fullmatch(text)) and tag[1] not in self._words and fold(text) not in self.by_name:
            return False
        parts = words(text)
        if not parts or text.lstrip()[0] in "([{（":
            return bool(parts)
        if parts[0] in self._words and (len(parts) < 2 or parts[1] in self._words):
            return True
        return not self.by_name.keys().isdisjoint(accumulate(parts[:12])) or "/" in text

    @cached_property
    def _words(self) -> set[str]:
        return set(folded("filler")).union(*self.vocabulary.values())

    def names_of(self, column: Column) -> list[str]:
        """Its headers in every language."""
        english = list(filter(None, f"{column.title}|{column.names}|{column.weak}".split("|")))
        return [*english, *(name for each in english for name in equals("headers").get(fold(each), ()))]

    @cached_property
    def by_words(self) -> dict[tuple[str, ...], tuple[Column, bool]]:
        """`by_name`, by a name's words in any order."""
        names = (name for column in self.columns for name in self.names_of(column))
        return {in_any_order(name): self.by_name[fold(name)] for name in names}

    @cached_property
    def vocabulary(self) -> dict[str, set[str]]:
        """The words of each column's headers, by its key."""
        return {each.key: {word for name in self.names_of(each) for word in words(name)} for each in self.columns}
