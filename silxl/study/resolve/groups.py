"""From a register row to a group. Its blanks are filled as their declarations in `INPUTS` say."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import chain
from math import isclose
from operator import attrgetter, itemgetter
from typing import Any

from silxl.calc.beta import voting_multiplier
from silxl.calc.groups import DEFAULTS, Like, Vote
from silxl.errors import InputError
from silxl.quantities.inputs import CHANNEL_RATES, INPUTS
from silxl.quantities.inputs.group import LOGIC, OTHER, POWER_SUPPLY
from silxl.quantities.names import identity
from silxl.quantities.values import quoted
from silxl.quantities.voting import Voting
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Basis, Element, Group, Origin, Sif
from silxl.study.resolve import blanks, counts, credit
from silxl.study.resolve.blanks import BadRowError
from silxl.study.resolve.certificates import CertifiedRow, is_certified
from silxl.study.resolve.consistency import check_consistency
from silxl.study.resolve.defaults import Blank, Plan, RowKind, plan_for, study_defaults
from silxl.study.resolve.devices import channel_of
from silxl.study.resolve.shapes import Shape, shape_of
from silxl.study.rows import Place

_DEEPEST = 6
_channel_rates, _typed = attrgetter(*CHANNEL_RATES), attrgetter("typed")
_VOTE_OPTIONS = [field.name for field in fields(Vote) if field.name in INPUTS]
_STATED = {key: each for key, each in INPUTS.items() if each.stated_by and key != "mission_time"}
_STATED_KEYS = frozenset(_STATED)


@dataclass(slots=True, eq=False)
class Draft:
    """A register row on its way to a group."""

    name: str
    place: Place
    typed: Mapping[str, Any]  # its own cells
    values: Mapping[str, Any]  # those, and the blanks that other cells have filled so far
    shape: Shape  # of `values`
    origins: dict[str, Origin]
    usable: bool = True  # False: it has a bad cell
    members: tuple[Draft, ...] = ()  # the rows that it is a vote across
    tolerant: bool = False  # a vote above it tolerates its failure
    member: bool = False  # it is part of a vote

    def inherit(self, vote: Draft) -> None:
        """Fills its blanks from the vote that it is part of."""
        typed = self.typed
        if handed := {key: x for key, x in vote.values.items() if key not in typed and INPUTS[key].belongs != "vote"}:
            by = f"vote {vote.name}"
            self.origins = {key: vote.origins.get(key) or Origin(vote.place.cell(key), by) for key in handed}
            self.values = {**handed, **typed}
            self.shape = shape_of(*self.values)
        self.tolerant, self.member = vote.tolerant or vote.voting().hft > 0, True

    def fill(self, cells: Mapping[str, Any]) -> None:
        self.values = {**self.values, **cells}
        self.shape = shape_of(*self.values)

    def voting(self) -> Voting:
        if "voting" not in self.values:
            raise BadRowError(blanks.missing(self.place, "voting", "The voting is not given."))
        return self.values["voting"]

    def check_vote(self, members: int, depth: int) -> None:
        """Whether the row can be a vote across so many rows, below so many other votes."""
        voting = self.voting()
        if key := next((key for key in self.values if INPUTS[key].channels_only), ""):
            fault = "has members, so it cannot have rates or devices"
        elif members != voting.n:
            key, fault = "voting", f"is a {voting}, but {members} row{'s are' if members > 1 else ' is'} part of it"
        elif voting.diagnostic:
            key, fault = "voting", f"is a {voting}, which needs like channels in one row"
        elif depth >= _DEEPEST:
            key, fault = "part_of", f"lies more than {_DEEPEST} votes deep"
        else:
            return
        raise BadRowError(f.BAD_STRUCTURE.at(self.place.cell(key), f"{self.name} {fault}."))


class GroupResolver:
    """Resolves the rows of one SIF, whose own cells are resolved already. A row that it cannot use raises."""

    __slots__ = ("_sif_states", "_study_defaults", "basis", "findings", "note", "sif")

    def __init__(self, sif: Sif, basis: Basis, findings: list[Finding], note: blanks.WriteNotes | None) -> None:
        """It adds to `findings` those that do not stop a row. Without `note`, it saves the time of writing notes."""
        self.sif, self.basis, self.findings, self.note = sif, basis, findings, note
        self._study_defaults = study_defaults(basis.settings)
        self._sif_states = not _STATED_KEYS.isdisjoint(sif.given)

    def channels(self, row: Draft, elements: tuple[Element, ...] = ()) -> Group:
        """A group of like channels. `elements` are a channel's devices, if they are known already."""
        cells, place, sif = row.values, row.place, self.sif
        voting = cells.get("voting") or (counts.ONE_CHANNEL if "hft" in cells else row.voting())
        elements = elements or channel_of(
            place, cells, row.shape, row.name, self.basis, self.findings, self.note or blanks.in_full
        )
        if "hft" in cells:
            inside = min(each.device_hft or 0 for each in elements)
            self.findings += counts.hft_findings(place, int(cells["hft"]), cells.get("voting"), inside)
        if (listed := elements[0].listed) or self._sif_states:
            self._take_stated(row, elements)
        if "quantity" in cells and cells["quantity"] > 1:
            elements = counts.in_quantity(elements, int(cells["quantity"]), place, voting, self.findings)
        subsystem = cells.get("subsystem", OTHER)
        if subsystem == POWER_SUPPLY and credit.energises_to_trip(sif, self.basis.settings):
            row.fill({"dd_trips": False})  # without its supply the SIF cannot trip
            elements = tuple(map(credit.as_needed_supply, elements))
        certified = False
        detected = waiting = 0.0  # λDD, and λDD times the diagnostic test interval
        for each in elements:
            if (interval := each.diagnostic_interval) and each.lambda_dd:
                if credit.too_slow(interval, sif, row.tolerant or voting.n > voting.m):
                    elements = tuple([credit.as_undetected(x) if x is each else x for x in elements])
                else:
                    detected, waiting = detected + each.lambda_dd, waiting + each.lambda_dd * interval
            else:
                detected += each.lambda_dd
            certified = certified or is_certified(each)
            if each.type is None:
                self._note(each.place, "type", "The type is not given, and counts as B.")
        if certified and "beta" not in cells and not any(map(any, map(_channel_rates, elements))):
            row.fill({"beta": 0.0})  # there is no rate for it to act on
        checklist = self._take_checklist(row, voting) if isinstance(cells.get("beta"), str) else ""
        plan, like = self._filled(row, voting, detected > 0, "devices" if listed or certified else "rates")
        group = Group(
            row.name, subsystem, place, voting, like, elements, self._route(row), (), checklist, plan.beta_given,
            row.typed, row.origins,
        )  # fmt: skip
        if waiting:  # a failure that a proof test finds does not wait for diagnostics
            group.repair_and_wait = like.mttr, waiting / detected
            like.mttr += waiting / detected
        if certified:
            key = "certified_pfd" if sif.mode == "low" else "certified_pfh"
            certificate = CertifiedRow(place, like, voting, row.member, key, self.findings)
            group.elements = elements = certificate.counted(elements, key in cells)
            group.interval_range = certificate.interval_range
        if plan.coverage:
            like.ptc = self._coverage(row, plan.coverage, elements) if listed else self._default(row, plan.coverage)
        if sif.mission and "mission_time" not in cells:
            like.mission_time, row.origins["mission_time"] = sif.mission
            if self.note and "mission_time" not in sif.given:
                self.findings += self.note(place, _mission_note(like.mission_time))
        if certified:
            certificate.allow_for_missed_failures(elements)
        for each in elements:
            like.lambda_du += each.lambda_du
            like.lambda_dd += each.lambda_dd
            like.lambda_sd += each.lambda_sd
            like.lambda_su += each.lambda_su
        check_consistency(like, place, cells)
        if listed:
            stated = sif.given["ptc"][0] if "ptc" in sif.given else self.basis.settings.ptc
            group.unstated_ptc = DEFAULTS["ptc"] if stated is None else stated
        return group

    def vote(self, row: Draft, members: Sequence[Group]) -> Group:
        """A vote across its members, which have inherited from it."""
        voting, cells = row.voting(), row.values
        detected = any(each.lambda_dd for member in members for group in member.walk() for each in group.elements)
        checklist = self._take_checklist(row, voting) if isinstance(cells.get("beta"), str) else ""
        plan, filled = self._filled(row, voting, detected, "vote")
        if "hft" in cells:
            self.findings += counts.hft_findings(row.place, int(cells["hft"]), voting, 0)
        options = {key: getattr(filled, key) for key in _VOTE_OPTIONS}
        vote = Vote(voting.m, [member.structure for member in members], **options)
        subsystem = cells.get("subsystem") or members[0].subsystem
        group = Group(row.name, subsystem, row.place, voting, vote, (), self._route(row), tuple(members), checklist)
        group.beta_given, group.typed, group.origins = plan.beta_given, row.typed, row.origins
        return group

    def _filled(self, row: Draft, voting: Voting, detected: bool, kind: RowKind) -> tuple[Plan, Like]:
        """The row's inputs with their defaults, other than its rates, and a mission time that it lacks."""
        degrades = row.values.get("degrades", False)
        plan = plan_for(row.shape, voting, detected, degrades, self.sif.method, self._study_defaults, kind)
        for key in plan.from_study:
            row.origins[key] = self.basis.settings.origin(key)
        if self.note and plan.notes:
            self.findings += self.note(row.place, plan.notes)
        if plan.missing:
            raise BadRowError(blanks.missing(row.place, plan.missing.key, f"{plan.missing.title} is not given."))
        like = Like(*plan.fixed)
        plan.set_cells(like, row.values)
        return plan, like

    def _note(self, place: Place, key: str, message: str) -> None:
        if self.note:
            self.findings += self.note(place, ((key, message),))

    def _default(self, row: Draft, blank: Blank) -> Any:
        """The value of a blank that a default fills. It records that."""
        key, value, note, from_study = blank
        if from_study:
            row.origins[key] = self.basis.settings.origin(key)
        if note:
            self._note(row.place, key, note)
        return value

    def _route(self, row: Draft) -> str:
        settings = self.basis.settings
        if "route" in row.values:
            return row.values["route"]
        if "route" in settings.cells:
            row.origins["route"] = settings.origin("route")
        return settings.route

    def _take_stated(self, row: Draft, elements: tuple[Element, ...]) -> None:
        """Fills blanks with the worst that the devices or the SIF state, and flags a row that claims better."""
        values, given, filled = row.values, self.sif.given, {}
        listed = elements if elements[0].listed else ()
        keys = _STATED_KEYS.intersection(chain(given, *map(_typed, listed)))
        for key in filter(keys.__contains__, _STATED):
            declared, stated = _STATED[key], []
            for each in listed:
                if key in each.typed:
                    stated.append((each.typed[key], each.place, f"device {each.name}"))
            if key == "ptc" and stated:  # the devices' coverages are weighted, not picked from
                if key not in values and key not in given:
                    continue
                stated = [(_weighted_coverage(elements, given[key][0] if key in given else 1.0), *stated[0][1:])]
            if key in given:
                stated.append((*given[key], "the SIF's"))
            worse = min if declared.worse == "lower" else max
            worst, place, by = worse(stated, key=itemgetter(0)) if len(stated) > 1 else stated[0]
            if key not in values:
                filled[key], row.origins[key] = worst, Origin(place.cell(key), by)
            elif not isclose(worse(values[key], worst), values[key]):
                message = f"{declared.title} is better here than in {place.cell(key)}."
                self.findings.append(f.OVERRIDDEN.at(row.place.cell(key), message))
        if filled:
            row.fill(filled)

    def _coverage(self, row: Draft, blank: Blank, elements: tuple[Element, ...]) -> float:
        """For a blank PTC: the listed devices' own, weighted by λDU, with the default for those that state none."""
        stating = [element for element in elements if element.ptc is not None]
        rest = self._default(row, blank) if len(stating) < len(elements) else 1.0
        if not stating:
            return rest
        row.origins["ptc"] = Origin(stating[0].place.cell("ptc"), f"device {stating[0].name}")
        return _weighted_coverage(elements, rest)

    def _take_checklist(self, row: Draft, voting: Voting) -> str:
        """Makes β and βD numbers, and gives the name of their checklist."""
        name, cell = row.values["beta"], row.place.cell("beta")
        scored = self.basis.checklists.get(identity(name))
        if scored is None:
            raise BadRowError(f.UNKNOWN_NAME.at(cell, f"β: {quoted(name)} is neither a number nor a Beta checklist."))
        self.findings += scored.findings
        checklist = scored.checklist
        if checklist is None:
            raise BadRowError
        if checklist.kind == "logic" and row.values.get("subsystem") != LOGIC:
            message = f"The checklist {name} is scored for logic, which gives a lower β, and this row's subsystem is "
            remedy = "Use a checklist for field devices, or correct the subsystem."
            raise BadRowError(f.CONFLICT.at(cell, message + "not logic.", remedy))
        scaled = checklist.scale_by_voting and self.sif.method != "pds"  # PDS has its own factor for the voting
        try:
            factor = voting_multiplier(voting.m, voting.n) if scaled else 1.0
        except InputError as error:
            raise BadRowError(f.BAD_VALUE.at(cell, f"β: {error}", "Type β as a number.")) from None
        beta_d = row.values.get("beta_d", checklist.score.beta_d * factor)
        row.fill({"beta": checklist.score.beta * factor, "beta_d": beta_d})
        row.origins["beta"] = row.origins["beta_d"] = Origin(checklist.cell, f"checklist {checklist.name}")
        return checklist.name


@lru_cache(maxsize=256)
def _mission_note(hours: float) -> blanks.Notes:
    return (("mission_time", f"The mission time is not given, and counts as {hours:.10g} h."),)


def _weighted_coverage(elements: tuple[Element, ...], otherwise: float) -> float:
    missed = sum(e.lambda_du * (1 - (otherwise if e.ptc is None else e.ptc)) for e in elements)
    return 1 - missed / sum(e.lambda_du for e in elements) if missed else 1.0
