"""The operational laws for a system of several devices."""

import math
from dataclasses import dataclass

from qlib.errors import InvalidInput, Undetermined
from qlib.measurement.measures import BY_STATION, Measures
from qlib.tables import ShownAsTable, Table


@dataclass(frozen=True, repr=False)
class Devices(ShownAsTable):
    """By station: `visits` and `demands` for each trip or cycle, and `utilization`.

    A station with a server for everybody has no utilization: it is NaN, and shows as a dash.
    """

    visits: dict[str, float]
    demands: dict[str, float]
    utilization: dict[str, float]

    @property
    def bottleneck(self) -> str | None:
        """The station whose servers are busiest, or None if all have a server for everybody."""
        limited = {name: u for name, u in self.utilization.items() if not math.isnan(u)}
        return max(limited, key=limited.__getitem__, default=None)

    def _table(self) -> Table:
        rows = [
            (name, v, self.demands[name] / v if v else None, self.demands[name], u)
            for (name, v), u in zip(self.visits.items(), self.utilization.values(), strict=True)
        ]
        headings = ["station", "visits", "service time", "demand", "utilization"]
        notes = [f"The bottleneck is {self.bottleneck}."] if self.bottleneck else []
        return Table(headings, rows, notes=notes)


def devices(measures: Measures) -> Devices:
    """Work back from a network's measures to the visits and demands that explain them.

    The forced flow law gives the visits, Vₖ = Xₖ/X. The demand law gives Dₖ = Bₖ/X, where Bₖ is
    the mean number of busy servers. Neither assumes anything about distributions.

    >>> from qlib import Exponential, Network, Station, solve
    >>> stations = {"desk": Station(Exponential(mean=2))}
    >>> again = Network(stations, {"desk": {"desk": 0.75}}, {"desk": Exponential(mean=16)})
    >>> devices(solve(again)).demands
    {'desk': 8.0}
    """
    if not isinstance(measures, Measures) or measures._entries["utilization"] != BY_STATION:
        raise InvalidInput(
            "measures must be those of a network: solve(network), or simulate(network, ...)"
            ".measures()"
        )
    if not (throughput := measures.throughput):
        raise Undetermined("no trip was completed, so there is nothing to count by. Run for longer")
    parts = measures._parts.items()
    busy = {name: part.in_system - part.in_queue for name, part in parts}
    return Devices(
        {name: part.throughput / throughput for name, part in parts},
        {name: servers / throughput for name, servers in busy.items()},
        # Only among infinitely many servers can some be busy at a utilization of 0.
        {name: part.utilization or (math.nan if busy[name] else 0.0) for name, part in parts},
    )
