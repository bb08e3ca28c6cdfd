"""What SIFs would come to with some of their cells retyped: many cases at once, by the rules of verification.

    outcomes = WhatIf(study).outcomes([(result, {group.place: {"test_interval": 4380.0}}), ...])

No messages are built, and equal groups are calculated once. The requirements stay as they were verified, so change
equipment and its tests here; to change a SIF's own cells, such as its target, or for a full result with
findings, use `resolve.retyped` and `decide.decide`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from silxl.quantities.inputs import DEVICE_KEYS, belonging_to
from silxl.study import findings as f
from silxl.study.figures import Calculator, GroupFigures, SifFigures, total
from silxl.study.model import Group, Sif, Study
from silxl.study.resolve import Changes, retyped, retyped_group
from silxl.study.results import SifResult
from silxl.study.verdict.requirements import Shortfall, shortfalls

_REQUIREMENTS = frozenset(belonging_to("sif"))
_REACH_OTHER_ROWS = frozenset(("mission_time", "part_of", "group", "subsystem", *DEVICE_KEYS))

Case = tuple[SifResult, Changes]  # a verified SIF, and the new values of cells by row and input


@dataclass(slots=True)
class _Retyped:
    sif: Sif
    groups: list[Any]  # the figures of each; a group that no change reaches keeps them
    changed: dict[int, Group]  # by position


class Outcome(NamedTuple):
    figures: SifFigures
    shortfalls: list[Shortfall]  # empty where every requirement on the figures is met

    def misses(self, kind: f.Kind) -> bool:
        return kind in [shortfall.kind for shortfall in self.shortfalls]


class WhatIf:
    def __init__(self, study: Study, exact_below: float = inf) -> None:
        self.study, self.calculator = study, Calculator(study.settings.pds_edition, exact_below)

    def outcomes(self, cases: Sequence[Case]) -> list[Outcome | None]:
        """None where the retyped SIF would be in error."""
        pairs = zip(cases, self.figures(cases), strict=True)
        return [Outcome(x, shortfalls(x, result.target)) if x else None for (result, _), x in pairs]

    def figures(self, cases: Iterable[Case]) -> list[SifFigures | None]:
        """As `outcomes`, without the judgement."""
        cases = list(cases)
        resolved = [self._resolve(result.figures, changes) for result, changes in cases]
        changed = [(own.sif, group) for own in resolved if own for group in own.changed.values()]
        new = iter(self.calculator.figures(changed))
        for own in filter(None, resolved):
            for position in own.changed:
                own.groups[position] = next(new)
        pairs = zip(cases, resolved, strict=True)
        return [total(own.sif, own.groups, tree_pfd=result.value) if own else None for (result, _), own in pairs]

    def groups(self, cases: Iterable[tuple[Sif, Group, Changes]]) -> list[GroupFigures | None]:
        """Single groups of their SIFs, with the changes that `retyped_group` takes. None for an error."""
        changed = [(sif, retyped_group(sif, group, changes, self.study)) for sif, group, changes in cases]
        new = iter(self.calculator.figures([(sif, group) for sif, group in changed if group]))
        return [next(new) if group else None for _, group in changed]

    def _resolve(self, before: SifFigures | None, changes: Changes) -> _Retyped | None:
        """None if the SIF would be in error."""
        if before is None:
            return None
        sif, keys = before.sif, set[str]().union(*changes.values())
        if not keys.isdisjoint(_REQUIREMENTS):
            raise ValueError(f"a what-if cannot change the SIF's own {', '.join(sorted(keys & _REQUIREMENTS))}")
        if keys.isdisjoint(_REACH_OTHER_ROWS):
            reached, count = {}, 0
            for position, (group, _, _) in enumerate(before.groups):
                if rows := sum([x.place in changes for x in group.walk()]) if group.members else group.place in changes:
                    reached[position], count = group, count + rows
            if count == len(changes):
                for position, group in reached.items():
                    if (new := retyped_group(sif, group, changes, self.study)) is None:
                        return None
                    reached[position] = new
                return _Retyped(sif, list(before.groups), reached)
        sif = retyped(sif, changes, self.study)  # a change to a device or to the whole SIF may reach any group
        if f.has(sif.findings, "error"):
            return None
        return _Retyped(sif, [None] * len(sif.groups), dict(enumerate(sif.groups)))
