"""The operational laws for a system of several devices."""

from dataclasses import dataclass

from qlib.errors import InvalidInput, Undetermined
from qlib.measurement.measures import Measures
from qlib.tables import ShownAsTable, Table


@dataclass(frozen=True, repr=False)
class Devices(ShownAsTable):
    """By station: `visits` and `demands` for each trip or cycle, and `utilization`."""

    visits: dict[str, float]
    demands: dict[str, float]
    utilization: dict[str, float]

    @property
    def bottleneck(self) -> str:
        """The station whose servers are busiest."""
        return max(self.utilization, key=self.utilization.__getitem__)

    def _table(self) -> Table:
        rows = [
            (name, v, self.demands[name] / v if v else None, self.demands[name], u)
            for (name, v), u in zip(self.visits.items(), self.utilization.values(), strict=True)
        ]
        headings = ["station", "visits", "service time", "demand", "utilization"]
        return Table(headings, rows, notes=[f"The bottleneck is {self.bottleneck}."])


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
    if not isinstance(measures, Measures) or not measures._parts:
        raise InvalidInput(
            "measures must be those of a network: solve(network), or simulate(network, ...)"
            ".measures()"
        )
    if not (throughput := measures.throughput):
        raise Undetermined("no trip was completed, so there is nothing to count by. Run for longer")
    parts = measures._parts.items()
    return Devices(
        {name: part.throughput / throughput for name, part in parts},
        {name: (part.in_system - part.in_queue) / throughput for name, part in parts},
        {name: part.utilization for name, part in parts},
    )
