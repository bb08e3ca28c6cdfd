"""`silxl tree`: calculates Open-PSA models, and exports a workbook's trees as one."""

from __future__ import annotations

import argparse
import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from silxl.errors import InputError
from silxl.quantities.numbers import Given, number

if TYPE_CHECKING:
    from silxl.risk.mef.reading import Model

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".csv")


def _above_zero(kind: type) -> Any:
    def read(text: str) -> float:
        value = kind(text)
        if not 0 < value < (2**31 if kind is int else math.inf):
            raise ValueError
        return value

    read.__name__ = "positive whole number" if kind is int else "positive number"
    return read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    whole, real = _above_zero(int), _above_zero(float)
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="MODEL.xml", help="Open-PSA files, which load together; or one workbook")
    add("--json", action="store_true", help="print the results as JSON, and nothing else")
    add(
        "--export", type=Path, metavar="OUT.xml", help="write the workbook's fault and event trees as an Open-PSA model"
    )
    add("--mission-time", type=real, default=8760.0, metavar="HOURS", help="the time of the results (default: 8760)")
    add(
        "--probability-only", action="store_true", help="leave out the count of cut sets, the slow part of a large tree"
    )
    add("--cut-sets", type=whole, metavar="N", help="list the N likeliest minimal cut sets")
    add("--max-order", type=whole, metavar="N", help="list no cut set of more than N events")
    add("--cut-off", type=real, metavar="P", help="list no cut set less likely than P")
    add("--importance", action="store_true", help="list Birnbaum, Fussell-Vesely, RAW and RRW of each event")
    add("--node-limit", type=whole, metavar="N", help="the most decision-diagram nodes to use (default: 5 million)")


def run(args: argparse.Namespace) -> int:
    if args.export:
        return _export(args.files, args.export)
    for path in args.files:
        if path.suffix.lower() in _WORKBOOKS:
            raise InputError(
                f"{path} is a workbook. `silxl verify` calculates its trees, and --export OUT.xml converts them."
            )
    from silxl.risk.bdd.diagram import NODE_LIMIT
    from silxl.risk.mef.reading import Model
    from silxl.risk.mef.sequences import sequence_probabilities
    from silxl.risk.model import TooLargeError, TreeError

    limit = args.node_limit or NODE_LIMIT
    model = Model(args.files)
    gates: dict[str, dict[str, Any]] = {top: {"probability": None, "cut_set_count": None} for top in model.tops}
    try:
        sequences = {
            name: {"probability": None, "error": _reason(p)} if isinstance(p, TooLargeError) else {"probability": p}
            for name, p in sequence_probabilities(model, args.mission_time, limit).items()
        }
        for top, result in gates.items():
            try:
                _fill(result, model, top, args, limit)
            except TooLargeError as error:
                result["error"] = _reason(error)
    except TreeError as error:
        raise model.located(error) from None
    if not gates and not sequences:
        raise InputError("The model has no gate, and no initiating event with an event tree: nothing to calculate.")
    results = {"gates": gates, "sequences": sequences}
    print(json.dumps(results, indent=2, allow_nan=False) if args.json else _text(results, args.mission_time))
    unfinished = [(name, result) for part in results.values() for name, result in part.items() if "error" in result]
    for name, result in unfinished:
        missing = "is not calculated" if result["probability"] is None else "lacks a list that was asked for"
        print(f"silxl: {name} {missing}. {result['error']}", file=sys.stderr)
    return 2 if unfinished else 0


def _reason(error: Exception) -> str:
    from silxl.risk.model import NodeLimitError

    return f"{error} Or raise --node-limit." if isinstance(error, NodeLimitError) else str(error)


def _fill(result: dict[str, Any], model: Model, top: str, args: argparse.Namespace, limit: int) -> None:
    """Puts in a gate's figures one by one, so that those before a limit is met are kept."""
    from silxl.risk.analysis import Analysis
    from silxl.risk.averaging import Times, varies
    from silxl.risk.model import CutOffs, TooLargeError, TreeError

    analysis = Analysis.of(model.trees, [top], limit)
    now = Times.instant(args.mission_time)
    result["probability"] = analysis.probabilities(now)[0]
    try:
        if varies(analysis.expressions):
            result["average"] = analysis.probabilities(analysis.average(args.mission_time))[0]
    except TreeError as error:
        print(f"silxl: {top} has no average over time. {error}", file=sys.stderr)
    try:
        if not args.probability_only:
            result["cut_set_count"] = analysis.cut_set_counts()[0]
    except TooLargeError as error:
        print(f"silxl: the cut sets of {top} are not counted. {_reason(error)}", file=sys.stderr)
    if args.importance:
        measures = ("probability", "birnbaum", "fussell_vesely", "raw", "rrw")
        result["importance"] = {
            item.event: {key: "infinite" if getattr(item, key) == math.inf else getattr(item, key) for key in measures}
            for item in analysis.importance(now)
        }
    if args.cut_sets or args.max_order or args.cut_off:
        cut_offs = CutOffs(args.cut_sets or CutOffs().most, args.max_order, args.cut_off or 0.0)
        listed = analysis.cut_sets(now, cut_offs)[0]
        result["cut_offs"] = str(cut_offs)
        result["cut_sets"] = [{"events": cut.events, "probability": cut.probability} for cut in listed]


def _export(files: list[Path], target: Path) -> int:
    """The study is verified first, because an event tree may need a SIF's PFD."""
    from silxl.register.read.files import load
    from silxl.register.read.study import read_study
    from silxl.risk.mef.writing import write_model
    from silxl.study.verify import verify_study
    from silxl.xlsx.atomic import check_writable, keep_backup, write_bytes

    if len(files) != 1 or files[0].suffix.lower() not in _WORKBOOKS or target.suffix.lower() != ".xml":
        raise InputError("Export takes one workbook and an .xml file: silxl tree BOOK.xlsx --export OUT.xml")
    risk = verify_study(read_study(load(files[0]).sheets, source=files[0].name, folder=files[0].parent)).risk
    if risk.tree_errors:
        lines = [f"  {finding.cell}: {finding.message} {finding.remedy}" for finding in risk.tree_errors]
        raise InputError("\n".join([f"{files[0]} has errors in its trees, so nothing is exported.", *lines]))
    event_trees = [result.solved.tree for result in risk.event_trees if result.solved]
    if not risk.fault_trees and not event_trees:
        raise InputError(f"{files[0]} has no trees. They belong on the sheets Fault trees and Event trees.")
    model = write_model(risk.trees, event_trees).encode("utf-8")
    check_writable(target)
    backup = f" The old file is {keep_backup(target)}." if target.is_file() and target.read_bytes() != model else ""
    write_bytes(target, model)
    print(f"Wrote {target}. Fault trees: {len(risk.fault_trees)}. Event trees: {len(event_trees)}.{backup}")
    return 0


def _text(results: dict[str, Any], mission_time: float) -> str:
    def shown(value: Any) -> str:
        return f"{number(value, digits=6) if isinstance(value, float) else value or '-':<16}"

    def probability(result: dict[str, Any]) -> str:
        return "NOT CALCULATED" if result["probability"] is None else number(result["probability"], digits=6)

    lines, time = [], f"{number(Given(mission_time))} h"
    for top, gate in results["gates"].items():
        lines += [top, f"  {f'Probability at {time}':<26} {probability(gate)}"]
        if "average" in gate:
            lines.append(f"  {'Average up to then':<26} {number(gate['average'], digits=6)}")
        if gate["cut_set_count"] is not None:
            lines.append(f"  {'Minimal cut sets':<26} {gate['cut_set_count']:,}")
        if "cut_sets" in gate:
            lines.append(f"  Listed: {gate['cut_offs']}")
            lines += [f"    {shown(cut['probability'])}{', '.join(cut['events'])}" for cut in gate["cut_sets"]]
        if "importance" in gate:
            lines.append(
                "    " + "".join(map(shown, ("Probability", "Birnbaum", "Fussell-Vesely", "RAW", "RRW"))) + "Event"
            )
            lines += [f"    {''.join(map(shown, row.values()))}{name}" for name, row in gate["importance"].items()]
    if results["sequences"]:
        lines.append(f"Sequences, given their initiating event, at {time}")
        lines += [f"  {shown(probability(sequence))}{name}" for name, sequence in results["sequences"].items()]
    return "\n".join(lines)
