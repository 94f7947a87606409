"""The laws and bounds of lesson 17, on the systems that it works through."""

import math

import pytest

from qlib import (
    Deterministic,
    Exponential,
    Network,
    Queue,
    QueueingError,
    Station,
    bounds,
    devices,
    simulate,
    solve,
)


def test_ten_users_who_think_for_5_and_wait_for_15_make_half_a_request_a_second():
    stations = {"users": Station(Deterministic(5), math.inf), "server": Station(Deterministic(2))}
    loop = Network(stations, {"users": {"server": 1}, "server": {"users": 1}}, population=10)
    seen = simulate(loop, until=300).measures(start=100)
    assert (seen["server"].response_time, seen.throughput) == pytest.approx((15, 0.5))


def test_the_visits_and_demands_of_the_clerks_system():
    means = {"cpu": 0.05, "disk": 0.08, "ssd": 0.04}
    stations = {name: Station(Exponential(mean=mean)) for name, mean in means.items()}
    office = Network(
        {"clerks": Station(Exponential(mean=20), math.inf)} | stations,
        {"cpu": {"clerks": 0.05, "disk": 0.55, "ssd": 0.4}}
        | {name: {"cpu": 1} for name in ("clerks", "disk", "ssd")},
        population=30,
    )
    found = devices(solve(office))
    assert [found.visits[name] for name in means] == pytest.approx([20, 11, 8])
    assert [found.demands[name] for name in means] == pytest.approx([1, 0.88, 0.32])
    assert found.bottleneck == "cpu"
    assert math.isnan(found.utilization["clerks"])
    assert repr(found).splitlines()[1].split() == ["clerks", "1", "20", "20", "–"]


def test_a_network_of_delays_has_no_bottleneck():
    stations = {"walk": Station(Deterministic(2), math.inf)}
    seen = simulate(Network(stations, arrivals={"walk": Deterministic(1)}), customers=9).measures()
    assert (devices(seen).demands, devices(seen).bottleneck) == ({"walk": pytest.approx(2)}, None)


def test_the_classes_of_a_queue_are_not_taken_for_devices():
    slow = Exponential(mean=9)
    with pytest.raises(QueueingError, match="those of a network"):
        devices(solve(Queue({"a": slow, "b": slow}, Exponential(mean=1))))


def test_the_slowest_cpu_that_the_bound_allows_for_8_seconds():
    limits = bounds([20 * 28 / 600, 0.88, 0.32], 30, 20).asymptotic
    assert limits.response_time.low == pytest.approx(8)


def test_the_bounds_settle_the_purchase_for_ten_users():
    today, for_sale = (bounds(work, 10).response_time for work in ([4.6, 4.0], [5.1, 1.9]))
    assert (today.high, for_sale.low) == pytest.approx((50, 51))
