"""`qcourse analyze`"""

import argparse
import json
import re
from collections import Counter
from typing import TYPE_CHECKING, Any

from course.errors import CourseError

if TYPE_CHECKING:
    from qlib.measurement.logs.reader import Log

COLUMNS = ("arrival", "start", "departure", "service", "date")
OPTIONS = (*COLUMNS, "unit", "servers", "decimal", "sheet")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "analyze", help="print a log's measures, and whether its arrivals look Poisson"
    )
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV or xlsx file, a row a customer")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    for name in COLUMNS:
        parser.add_argument(f"--{name}", metavar="HEADING", help=f"the {name} column, if unusual")
    parser.add_argument("--unit", help="of plain numbers whose heading names none, e.g. minutes")
    parser.add_argument("--servers", type=int, default=1, metavar="M", help="default: 1")
    order = parser.add_mutually_exclusive_group()
    for flag, value, example in (("day", True, "31/01/2024"), ("month", False, "01/31/2024")):
        order.add_argument(
            f"--{flag}-first",
            dest="day_first",
            action="store_const",
            const=value,
            help=f"dates are written like {example}",
        )
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help='"." or ","')
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet, if several hold a log")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from qlib.errors import QueueingError
    from qlib.measurement.logs.reader import open_log
    from qlib.statistics import poisson_check

    a = arguments
    headings = {name: getattr(a, name) for name in COLUMNS}
    try:
        log = open_log(a.file, headings, a.unit, a.servers, a.day_first, a.decimal, a.sheet)
    except QueueingError as error:
        raise CourseError(_with_flags(str(error))) from None
    check, facts = poisson_check(log.run.arrival), _facts(log)
    if a.json:
        facts["arrivals"] = {
            "looks_poisson": check.looks_poisson,
            "p_values": {name: finding.p_value for name, finding in check.findings.items()},
        }
        print(json.dumps(facts, indent=2, allow_nan=False))
        return

    outcomes = ", ".join(f"{n:,} {name}" for name, n in facts["outcomes"].items())
    print(f"Customers: {facts['customers']:,}" + (f" ({outcomes})" if outcomes else ""))
    print("Columns:", ", ".join(f"{role} from {name!r}" for role, name in log.headings.items()))
    print(f"Times are in {log.unit}" if log.unit else "Times are in the file's own unit")
    if facts["service_time"] is not None:
        print(f"Mean service time: {facts['service_time']:.4g}")
    print(f"\n{log.run.measures()}")
    reasons = list(facts["undetermined"].values())
    for reason in dict.fromkeys(reasons):
        names = (name for name, why in facts["undetermined"].items() if why == reason)
        print(f"No {', '.join(names)}: {reason}.")
    print(f"\n{check}")


def _facts(log: "Log") -> dict[str, Any]:
    from qlib.errors import Undetermined
    from qlib.measurement.measures import MEANINGS

    run, measures = log.run, log.run.measures()
    values: dict[str, float | None] = {}
    reasons = {}
    for name in MEANINGS:
        try:
            values[name] = getattr(measures, name)
        except Undetermined as error:
            reason = str(error).partition(": ")[2].removesuffix(". Record them, or simulate()")
            values[name], reasons[name] = None, _with_flags(reason)
    services: Any = run.service_times if run._record.service is not None else []
    return {
        "customers": len(run),
        "outcomes": dict(Counter(run.outcome[run.outcome != "unknown"].tolist()).most_common()),
        "columns": log.headings,
        "unit": log.unit,
        "since": run.since,
        "until": run.until,
        "service_time": sum(services) / len(services) if len(services) else None,
        "measures": values,
        "undetermined": reasons,
    }


def _with_flags(message: str) -> str:
    """The library's remedies name Python keywords. Here they are flags."""
    message = message.replace("day_first=True", "--day-first")
    message = message.replace("day_first=False", "--month-first")
    return re.sub(rf"(?<= )({'|'.join(OPTIONS)})=(?:\s|$)?", r"--\1 ", message).rstrip()
