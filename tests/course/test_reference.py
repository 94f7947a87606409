"""The book's reference, held against the objects that the library really hands out."""

import re

import pytest

import qlib
from course.book.reference import public_modules, reference_pages
from qlib import Engine, Exponential, Network, Queue, Station
from qlib.randomness import randu
from qlib.statistics import poisson_check, rank_fits
from qlib.studies.intersection import replay_intersection
from qlib.studies.packets import Pipeline, Sink, Source
from qlib.studies.realtime import schedule

GAPS, WORK = Exponential(rate=1), Exponential(rate=2)


@pytest.fixture(scope="module")
def entries():
    book = "\n".join(reference_pages(public_modules()).values())
    return dict(re.findall(r"^###? (\w+)\n(.*?)(?=^#|\Z)", book, flags=re.M | re.S))


def results(folder):
    (folder / "log.csv").write_text("arrival\n1\n")
    network = Network({"a": Station(WORK)}, arrivals={"a": GAPS})
    run, limits = qlib.simulate(network, customers=50, seed=1), qlib.bounds([1, 2], 3)
    verdict, fits = qlib.compare(Queue(GAPS, WORK), customers=500, seed=1), rank_fits(range(1, 9))
    packets = Pipeline(Source(GAPS), Sink()).simulate(packets=1)
    lights = replay_intersection([], min_green=1)
    yield from (run, run.operational(), qlib.devices(run.measures()), verdict, verdict["in_system"])
    yield from (limits, limits.tight, limits.throughput, qlib.convolution([1], 1))
    yield from (qlib.mva([1], 1), qlib.mva([1], 1).at(1), qlib.read_log(folder / "log.csv"))
    yield from (fits, fits[0], fits[0].ks(), poisson_check([]), randu().full_period())
    yield from (Engine().schedule(1, print), packets, packets["sink"], lights, lights.greens[0])
    yield schedule([])


def test_every_member_of_every_result_is_described(entries, tmp_path):
    for result in results(tmp_path):
        kind = type(result)
        assert kind.__name__ in entries
        text = "".join(entries.get(base.__name__, "") for base in kind.__mro__)
        members = {name for name in dir(result) if name[0] != "_"} - set(dir(tuple))
        assert {
            name for name in members if not re.search(rf"`\.?{name}\b|\*{name}\*", text)
        } == set(), kind


def test_what_is_inherited_is_described_once(entries):
    assert [name for name, text in entries.items() if "`.ppf(q)`" in text] == ["Distribution"]
    assert "a kind of `Distribution`" in entries["Pareto"]
    assert "`.stationary(" in entries["DTMC"]  # its base is private, and has no entry
