"""What SIFs would come to with some of their cells retyped: many cases at once, by the rules of verification.

    outcomes = WhatIf(study).outcomes([(result, {group.place: {"test_interval": 4380.0}}), ...])

No messages are built, and equal groups are calculated once. The requirements stay as they were verified, so change
equipment and its tests here; to change a SIF's own cells, such as its target, or for a full result with
findings, use `resolve.retyped` and `decide.decide`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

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
_Groups = Sequence[Group | GroupFigures]  # a group that no change reaches keeps its figures


class Outcome(NamedTuple):
    figures: SifFigures
    shortfalls: list[Shortfall]  # empty where every requirement on the figures is met

    def misses(self, kind: f.Kind) -> bool:
        return any(shortfall.kind is kind for shortfall in self.shortfalls)


class WhatIf:
    def __init__(self, study: Study) -> None:
        self.study, self.calculator = study, Calculator(study.settings.pds_edition)

    def outcomes(self, cases: Sequence[Case]) -> list[Outcome | None]:
        """None where the retyped SIF would be in error."""
        pairs = zip(cases, self.figures(cases), strict=True)
        return [figures and Outcome(figures, shortfalls(figures, result.target)) for (result, _), figures in pairs]

    def figures(self, cases: Iterable[Case]) -> list[SifFigures | None]:
        """As `outcomes`, without the judgement."""
        resolved = [(result.value, self._resolve(result.figures, changes)) for result, changes in cases]
        changed = [(own[0], group) for _, own in resolved if own for group in own[1] if isinstance(group, Group)]
        new = iter(self.calculator.figures(changed))
        return [
            own and total(own[0], [next(new) if isinstance(x, Group) else x for x in own[1]], tree_pfd=value)
            for value, own in resolved
        ]

    def groups(self, cases: Iterable[tuple[Sif, Group, Changes]]) -> list[GroupFigures | None]:
        """Single groups of their SIFs, with the changes that `retyped_group` takes. None for an error."""
        changed = [(sif, retyped_group(sif, group, changes, self.study)) for sif, group, changes in cases]
        new = iter(self.calculator.figures([(sif, group) for sif, group in changed if group]))
        return [next(new) if group else None for _, group in changed]

    def _resolve(self, before: SifFigures | None, changes: Changes) -> tuple[Sif, _Groups] | None:
        """The SIF and its groups; None if it is in error."""
        if before is None:
            return None
        sif, keys = before.sif, {key for cells in changes.values() for key in cells}
        if not keys.isdisjoint(_REQUIREMENTS):
            raise ValueError(f"a what-if cannot change the SIF's own {', '.join(sorted(keys & _REQUIREMENTS))}")
        reached = [_rows_reached(own.group, changes) for own in before.groups]
        if sum(reached) == len(changes) and keys.isdisjoint(_REACH_OTHER_ROWS):
            groups: list[Group | GroupFigures] = []
            for own, rows in zip(before.groups, reached, strict=True):
                if (new := retyped_group(sif, own.group, changes, self.study) if rows else own) is None:
                    return None
                groups.append(new)
            return sif, groups
        sif = retyped(sif, changes, self.study)  # a change to a device or to the whole SIF may reach any group
        return None if f.has(sif.findings, "error") else (sif, sif.groups)


def _rows_reached(group: Group, changes: Changes) -> int:
    return sum([row.place in changes for row in group.walk()]) if group.members else group.place in changes
