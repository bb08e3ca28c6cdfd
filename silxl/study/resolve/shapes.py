"""Which cells a row fills. Thousands of rows fill the same ones, so what follows from that is worked out once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from functools import lru_cache
from typing import Any

from silxl.quantities import inputs
from silxl.study.model import Element

_INDIRECT = inputs.RATE_KEYS.difference(inputs.CHANNEL_RATES) | {"service_hours", "operations"}
_FIELDS = {field.name for field in fields(Element)}.difference(inputs.CHANNEL_RATES)
_FACTS = _FIELDS.intersection(inputs.belonging_to("device"))
_WHOLE_NUMBERS = ("failures", "device_hft")

Setter = Callable[[Any, Mapping[str, Any]], None]


def setter(fields_and_keys: Iterable[tuple[str, str]]) -> Setter:
    """A function that sets those fields of an object to those of a row's cells.

    It is written out, as a dataclass's methods are, and takes a third of the time of a loop.
    """
    lines = (f"to.{name} = {'int' * (key in _WHOLE_NUMBERS)}(cells[{key!r}])" for name, key in fields_and_keys)
    return _compiled("; ".join(sorted(lines)) or "pass")


@lru_cache(maxsize=4096)
def _compiled(body: str) -> Setter:
    names: dict[str, Any] = {}
    exec(f"def set_fields(to, cells): {body}", names)
    return names["set_fields"]


class Shape:
    """The keys of a row's cells, in their order, sorted by what they say."""

    __slots__ = ("certified", "devices", "direct", "has_figures", "keys", "of_the_sif", "set_facts")

    def __init__(self, *keys: str) -> None:
        self.keys = keys
        self.of_the_sif = [key for key in keys if key in inputs.OWN_KEYS or key in inputs.CLAIM_KEYS]
        self.devices = [key for key in inputs.DEVICE_KEYS if key in keys]  # the cells that name some
        self.has_figures = not inputs.FIGURE_KEYS.isdisjoint(keys)
        self.certified = sorted(key for key in keys if key in inputs.CERTIFIED_KEYS)
        self.direct = "lambda_du" in keys and _INDIRECT.isdisjoint(keys)  # no rate is to be worked out or checked
        self.set_facts = setter((key, key) for key in keys if key in _FACTS)  # an `Element`'s, other than its rates


shape_of = lru_cache(maxsize=4096)(Shape)  # call it with a row's keys
