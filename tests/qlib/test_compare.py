import numpy as np
import pytest

from qlib import Deterministic, Exponential, Queue, QueueingError, Run, compare, simulate

SHOP = Queue(Exponential(rate=0.6), Exponential(rate=1))


def test_a_right_model_rarely_disagrees():
    # At a true rate of 1%, more than 8 in 200 would happen about twice in 10,000 tries.
    assert sum(not compare(SHOP, customers=30_000, seed=seed).agree for seed in range(200)) <= 8


def test_a_broken_assumption_shows_in_the_rows_that_it_touches():
    result = compare(SHOP, simulate(Queue(SHOP.arrivals, Deterministic(1)), until=1e5, seed=0))
    assert not result.agree and not result["waiting_time"].agree and result["utilization"].agree
    assert "99% for all the rows together" in repr(result)


def test_a_log_is_compared_on_what_it_determines():
    log = Run(arrival=np.random.default_rng(0).exponential(1 / 0.6, 5_000).cumsum())
    text = repr(compare(SHOP, log))
    assert "measurement" in text and "arrival_rate" in text and "response_time" not in text


def test_a_run_and_a_seed_together_are_refused():
    with pytest.raises(QueueingError, match="a run was given"):
        compare(SHOP, simulate(SHOP, customers=10), seed=1)
