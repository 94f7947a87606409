import numpy as np
import pytest

from qlib import Deterministic, Exponential, Queue, QueueingError, Replay, simulate
from qlib.errors import EstimateWarning


def mm1(load, **more):
    return Queue(Exponential(rate=load), Exponential(rate=1), **more)


@pytest.mark.filterwarnings("ignore::qlib.errors.EstimateWarning")
def test_the_default_interval_is_honest():
    runs = (simulate(mm1(0.8), customers=100_000, seed=seed) for seed in range(400))
    estimates = [run.estimate("response_time") for run in runs]
    # The standard error of the share is 0.011, and an interval that always covers is no use.
    assert 0.92 <= np.mean([5 in estimate for estimate in estimates]) <= 0.985
    assert np.mean([bool(estimate.caution) for estimate in estimates]) < 0.02


@pytest.mark.parametrize(
    ("load", "customers", "message"),
    [(0.95, 5_000, "too short for its load"), (0.1, 30, "too short"), (1.2, 9_000, "is 1.20")],
)
def test_an_interval_that_cannot_be_trusted_says_so(load, customers, message):
    for seed in range(10):
        with pytest.warns(EstimateWarning, match=message):
            estimate = simulate(mm1(load), customers=customers, seed=seed).estimate("in_system")
        assert message in repr(estimate)


def test_a_crowd_at_the_start_is_left_out():
    gaps = np.concatenate([np.zeros(2_000), np.random.default_rng(0).exponential(2, 50_000)])
    run = simulate(Queue(Replay(gaps), Exponential(rate=1)), seed=0)
    assert run.measures().response_time > 20
    for warmup in ("auto", 10_000):
        estimate = run.estimate("response_time", 0.9999, warmup)
        assert 2 in estimate and estimate.half_width < 0.3


def test_the_final_drain_is_left_out():
    run = simulate(Queue(Deterministic(1), Deterministic(500), servers=500), customers=4_500)
    assert run.measures().arrival_rate == pytest.approx(0.9)
    assert run.estimate("arrival_rate").mean == pytest.approx(1, abs=1e-3)
    assert run.estimate("in_system").mean == pytest.approx(500, abs=1)


def test_an_event_never_seen_is_not_called_impossible():
    estimate = simulate(mm1(0.5, capacity=30), customers=5_000, seed=0).estimate("p_block")
    assert estimate.mean == 0 and 0.5**31 / (1 - 0.5**31) in estimate


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["responce_time"], "Did you mean 'response_time'"),
        (["in_system", 95], "confidence is 95"),
        (["in_system", 0.95, 1e9], "warmup is"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(QueueingError, match=message):
        simulate(mm1(0.5), customers=100, seed=0).estimate(*arguments)
