"""Theory beside simulation or measurement, with a verdict on whether they agree."""

from typing import NamedTuple

from qlib import _checks
from qlib.errors import InvalidInput, Undetermined
from qlib.measurement.measures import MEANINGS, Measures
from qlib.measurement.run import Run
from qlib.measurement.steady_state import SteadyState
from qlib.model import Queue
from qlib.randomness.streams import Seed
from qlib.simulation.simulate import simulate
from qlib.statistics.estimate import Estimate
from qlib.tables import ShownAsTable, Table
from qlib.theory.solve import solve

CONFIDENCE = 0.99
DEFAULT_CUSTOMERS = 200_000


class Row(NamedTuple):
    """One measure by theory and from a run."""

    theory: float
    estimate: Estimate

    @property
    def agree(self) -> bool:
        return self.theory in self.estimate


class Comparison(ShownAsTable):
    """What `compare` finds. `agree` is the verdict on all the rows together, and
    `comparison["response_time"]` is one row, with its `theory`, `estimate` and `agree`."""

    def __init__(self, rows: dict[str, Row], title: str, source: str) -> None:
        self._rows, self._title, self._source = rows, title, source

    @property
    def agree(self) -> bool:
        """Whether every interval covers its theoretical value."""
        return all(row.agree for row in self._rows.values())

    def __getitem__(self, name: str) -> Row:
        return self._rows[_checks.one_of("the row", name, self._rows)]

    def _table(self) -> Table:
        cautions = dict.fromkeys(row.estimate.caution for row in self._rows.values())
        return Table(
            ["measure", "theory", self._source, "agree?"],
            [
                (name, row.theory, str(row.estimate), "yes" if row.agree else "no")
                for name, row in self._rows.items()
            ],
            title=self._title,
            notes=[
                f"The intervals hold at {CONFIDENCE:.0%} for all the rows together, so a right "
                'model rarely shows a "no".',
                *(f"Caution: {caution}." for caution in cautions if caution),
            ],
        )


def compare(
    model: Queue,
    run: Run | None = None,
    *,
    customers: int | None = None,
    until: float | None = None,
    seed: Seed = None,
) -> Comparison:
    """Hold the model's theory against a simulation of it, of 200,000 customers by default.

    Give a `run` to hold the theory against that instead: a log, or the simulation of a system
    that breaks one of the model's assumptions.

    With k rows, each interval has confidence 1 - 0.01/k (Bonferroni's rule), so that all k
    together hold at 99%.

    >>> from qlib import Exponential, Queue
    >>> compare(Queue(Exponential(rate=1), Exponential(rate=2)), seed=1).agree
    True
    """
    theory = solve(model)
    if run is None:
        if customers is None and until is None:
            customers = DEFAULT_CUSTOMERS
        run = simulate(model, customers=customers, until=until, seed=seed)
    elif not isinstance(run, Run):
        raise InvalidInput(
            f"run is {run!r}: it must be a Run. To set the length of a simulation, write "
            "customers= or until="
        )
    elif any(setting is not None for setting in (customers, until, seed)):
        raise InvalidInput(
            "customers, until and seed describe a new simulation, but a run was given. Leave "
            "out either them or the run"
        )

    pairs = [("", theory, run)]
    pairs += [(f"{name}: ", part, run[name]) for name, part in theory._parts.items()]
    wanted = {
        prefix + name: (name, value, steady)
        for prefix, measures, part in pairs
        for steady in [SteadyState(part._record)]
        for name, value in _comparable(measures, steady).items()
    }
    if not wanted:
        raise Undetermined("the run determines none of the model's measures. Use a longer run")
    each = 1 - (1 - CONFIDENCE) / len(wanted)
    rows = {
        label: Row(value, steady.estimate(name, each))
        for label, (name, value, steady) in wanted.items()
    }
    title = f"{theory._title}, against {len(run):,} customers"
    return Comparison(rows, title, run._record.source)


def _comparable(theory: Measures, steady: SteadyState) -> dict[str, float]:
    """The theory's values that the run can test. A loss that neither side has is left out."""
    values = {}
    for name in MEANINGS:
        try:
            value, seen = theory._read(name), steady.estimate(name, CONFIDENCE).mean
        except Undetermined:
            continue
        if value or seen or name not in ("p_block", "p_abandon"):
            values[name] = value
    return values
