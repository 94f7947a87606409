"""`qcourse closed-network`: the model of lesson 21 as a console program."""

import argparse
import io
import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from course.errors import CourseError

if TYPE_CHECKING:
    from qlib import Distribution, Network, Run, Table

ROUTING = {
    "1": {"2": 1 / 2, "3": 1 / 2},
    "2": {"1": 1 / 3, "2": 1 / 3, "3": 1 / 3},
    "3": {"1": 1 / 3, "2": 2 / 3},
}
DISCIPLINES = {"1": "fcfs", "2": "fcfs", "3": "lcfs-pr"}
MOST_CUSTOMERS = 1_000_000
SHORTEST, LONGEST = 1e-100, 1e100  # so that a time can be squared

DESCRIPTION = """\
Simulate customers going round three single-server queues, as in lesson 21.
From 1 they go to 2 or 3, equally often; from 2, to 1, 2 or 3, equally often;
from 3, to 1 a third of the time and otherwise to 2. Queues 1 and 2 are first
come, first served. At 3 an arrival interrupts the service, which later resumes.
Everybody starts at queue 1.

It asks for the length of the run, the number of customers, the service at each
queue and whether to list the moves (Y or N). A service is `E mean` for
exponential or `U a b` for uniform; `U a a` is a constant. Type the replies, or
pipe them in, a line each.

The figures are for the whole run, with no warm-up left out. Service times are
drawn on arrival, and all that were drawn count. Responses and cycles count once
they are complete. A cycle runs from a customer's departure from queue 1 to
their next. A standard deviation divides by the count, and needs two values."""


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "closed-network",
        help="simulate lesson 21's three queues, by question and answer",
        description=DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--seed", type=int, help="fixes the run (default: a new one each time)")
    parser.set_defaults(run=run)


def _number(word: str) -> float:
    """NaN for what is not a number, so that it fails every comparison."""
    try:
        return float(word)
    except ValueError:
        return math.nan


def _time(name: str, word: str, *, may_be_zero: bool = False) -> float:
    time = _number(word)
    if may_be_zero and time == 0:
        return 0.0
    if not 0 < time < math.inf:
        rule = "of 0 or more" if may_be_zero else "above 0"
        raise CourseError(f"{name} is {word!r}: it must be a number {rule}, such as 50 or 2.5")
    if not SHORTEST <= time <= LONGEST:
        raise CourseError(
            f"{name} is {word!r}: the limits are {SHORTEST:g} and {LONGEST:g}. Use another unit"
        )
    return time


def _population(reply: str) -> int:
    count = _number(reply)
    if not (1 <= count <= MOST_CUSTOMERS and count.is_integer()):
        raise CourseError(
            f"the number of customers is {reply!r}: it must be a whole number from 1 to "
            f"{MOST_CUSTOMERS}"
        )
    return int(count)


def _service(queue: str, reply: str) -> "Distribution":
    from qlib import Deterministic, Exponential, Uniform

    kind, words = reply[:1].upper(), reply[1:].split()
    if (kind, len(words)) not in (("E", 1), ("U", 2)) or reply[1:2].isalpha():
        raise CourseError(
            f"the service at {queue} is {reply!r}: write E and a mean, as in E 0.5, or U and "
            "the least and greatest times, as in U 1 3"
        )
    if kind == "E":
        return Exponential(mean=_time(f"the mean at {queue}", words[0]))
    low, high = (_time(f"a service time at {queue}", word, may_be_zero=True) for word in words)
    if high < low:
        raise CourseError(f"the service at {queue} is {reply!r}: put the lesser time first")
    return Deterministic(low) if low == high else Uniform(low, high)


def _yes_or_no(reply: str) -> bool:
    if reply.upper() not in ("Y", "YES", "N", "NO"):
        raise CourseError(f"the reply to Trace? is {reply!r}: it must be Y or N")
    return reply.upper().startswith("Y")


def _reply(prompt: str) -> str:
    """The next line that is not blank."""
    # Only a terminal's echo of Enter ends the prompt's line. Anywhere else we must.
    is_echoed = sys.stdin.isatty() and sys.stdout.isatty()
    print(prompt, end=" " if is_echoed else "\n", flush=True)
    while line := sys.stdin.readline():
        # Some Windows programs begin their text with a byte-order mark.
        if (reply := line.lstrip("\ufeff").strip()) or sys.stdin.isatty():
            return reply
    if is_echoed:
        print()
    raise CourseError(
        f"the input ended with no reply to {prompt!r}. Six replies are needed, a line each"
    )


def _explain(error: ValueError) -> None:
    """Somebody at a terminal can try again. A pipe cannot."""
    if not sys.stdin.isatty():
        raise error
    print(f"{str(error)[0].upper()}{str(error)[1:]}.", file=sys.stderr, flush=True)


def _ask(prompt: str, read: Callable[[str], Any]) -> Any:
    from qlib import QueueingError

    while True:
        reply = _reply(prompt)
        try:
            return read(reply)
        except (CourseError, QueueingError) as error:
            _explain(error)


def _ask_time() -> float:
    return _ask("Maximum Simulation time:", partial(_time, "the maximum time"))


def _ask_network() -> "Network":
    from qlib import Network, Station

    population = _ask("Number of customers:", _population)
    stations = {}

    def add(queue: str, reply: str) -> Network | None:
        stations[queue] = Station(_service(queue, reply), discipline=DISCIPLINES[queue])
        # The last reply is bad too if it leaves a network in which nothing takes any time.
        return Network(stations, ROUTING, population=population) if queue == "3" else None

    return [_ask(f"Service distribution at {q}:", partial(add, q)) for q in ROUTING][-1]


def _shown(value: float, scale: float = 0) -> str:
    """Six digits, and 0 for what is only the rounding error of numbers as large as `scale`."""
    return "0" if abs(value) < 1e-14 * scale else f"{value:.6g}"


def _mean_and_spread(values: Any, what: str, scale: float) -> tuple[str, str]:
    if not len(values):
        return (f"not determined (no {what} in so short a run)",) * 2
    if len(values) == 1:
        return _shown(values[0], scale), f"not determined (only one {what} in so short a run)"
    return _shown(values.mean(), scale), _shown(values.std(), max(scale, values.max()))


def _report(record: "Run", network: "Network") -> Iterator[tuple[str, str]]:
    until, population = record.until, network.population
    assert population is not None
    yield "Maximum simulation time", f"{until:.15g}"
    yield "Number of customers", str(population)
    for queue in ROUTING:
        visits = record[queue]
        seen, drawn = visits.measures(), visits.service
        for name, (mean, spread) in {
            "Service Time": _mean_and_spread(drawn, "service time drawn", 0),
            "System Size": (_shown(seen.in_system), _shown(seen.in_system_std, population)),
            "Response Time": _mean_and_spread(visits.response_times, "visit completed", until),
        }.items():
            yield f"Average {name} at queue {queue}", mean
            yield f"Standard Deviation of the {name} at queue {queue}", spread
        yield f"Throughput of queue {queue}", _shown(seen.throughput)
    mean, spread = _mean_and_spread(record.response_times, "cycle completed", until)
    yield "Average System Cycle Time", mean
    yield "Standard Deviation of System Cycle Time", spread


def _trace(moves: "Table") -> str:
    shown = [f"({a}, {b}, {time:.12g})" for a, b, time, _ in moves.rows if a is not None]
    return ", ".join(shown) or "no moves"


def run(arguments: argparse.Namespace) -> None:
    if arguments.seed is not None and arguments.seed < 0:
        raise CourseError(f"--seed is {arguments.seed}: it must be 0 or more")
    if sys.stdin is None:
        raise CourseError("there is no input to read. Type the replies, or pipe them in")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8", errors="replace")
    from qlib import simulate
    from qlib.errors import TooLarge

    until, network = _ask_time(), _ask_network()
    is_traced = _ask("Trace?", _yes_or_no)
    while True:
        try:
            record = simulate(network, until=until, seed=arguments.seed)
            break
        except TooLarge as error:
            size = str(error).partition(". ")[0]
            _explain(CourseError(f"{size}. Give a maximum time shorter than {until:g}"))
            until = _ask_time()
    for label, value in _report(record, network):
        print(f"{label} = {value}")
    if is_traced:
        print(f"Trace = {_trace(record.moves())}")
