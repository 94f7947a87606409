import math
from dataclasses import replace
from functools import cache
from itertools import cycle, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qlib import Deterministic, Exponential, LogNormal, Queue, Replay, Uniform, simulate, solve
from qlib.errors import InvalidInput, TooLarge, Undetermined
from qlib.statistics import batch_means
from qlib.studies.realtime import Job, random_jobs, schedule

POLICIES = ["edf", "llf", "fifo", "sjf"]
RULES = list(product(POLICIES, ["fifo", "sjf"], [False, True]))
SIZES = [6, 4, 1, 2, 3]
TOGETHER = [Job(0, e, 10) for e in SIZES]
DEADLINES = [Job(0, e, d) for e, d in zip(SIZES, [16, 10, 3, 10, 4], strict=True)]
ARRIVALS = [replace(job, arrival=r) for job, r in zip(DEADLINES, [0, 1, 2, 1, 6], strict=True)]
quick = settings(max_examples=100, deadline=None, derandomize=True)


def job_lists(estimates):
    actual = st.none() | st.integers(1, 7) if estimates else st.none()
    one = st.builds(
        lambda r, e, slack, a: Job(r, e, e + slack, a),
        *(st.integers(0, 8), st.integers(1, 4), st.integers(0, 7), actual),
    )
    return st.lists(one, max_size=7)


def finishes(result):
    return [
        t if fate == "met" else None for t, fate in zip(result.end, result.outcome, strict=True)
    ]


def tick_by_tick(jobs, policy, ties, preemptive, until):
    """The same rules for whole numbers, with no engine, no heap and no dating back."""
    fates, had, running = [("open", None)] * len(jobs), [0] * len(jobs), None

    def left(i):
        return max(0, jobs[i].execution - had[i])

    def rank(i):
        job = jobs[i]
        by = {"edf": job.due, "llf": job.due - now - left(i), "fifo": job.arrival, "sjf": left(i)}
        return by[policy], by[ties], job.arrival, i

    for now in range(until + 1):
        decide = preemptive and any(job.arrival == now for job in jobs)
        while True:
            if running is not None:
                finished = had[running] == (jobs[running].actual or jobs[running].execution)
                if finished or now == jobs[running].due:
                    fates[running], running = ("met" if finished else "aborted", now), None
            live = [i for i, job in enumerate(jobs) if job.arrival <= now and fates[i][0] == "open"]
            if not live or not (decide or running is None):
                break
            running, decide = min(live, key=rank), False
        for i in live if now < until else []:
            if i == running:
                had[i] += 1
            elif now + left(i) == jobs[i].due:
                fates[i] = ("dropped", now)
    return fates


def can_all_be_met(jobs):
    """Try every way of handing out the processor a unit of time at a time, resting included."""

    @cache
    def search(now, left):
        if any(work and now + work > job.due for job, work in zip(jobs, left, strict=True)):
            return False
        ready = [i for i, job in enumerate(jobs) if left[i] and job.arrival <= now]
        after = [tuple(work - (i == j) for j, work in enumerate(left)) for i in ready]
        return not any(left) or any(search(now + 1, rest) for rest in [*after, left])

    return search(0, tuple(job.execution for job in jobs))


@pytest.mark.parametrize(
    ("policy", "ties", "success", "response"),
    [
        ("edf", "fifo", 0.4, 8),
        ("edf", "sjf", 0.8, 5),
        ("llf", "fifo", 0.4, 8),
        ("llf", "sjf", 0.4, 8),
    ],
)
def test_five_jobs_with_one_deadline(policy, ties, success, response):
    result = schedule(TOGETHER, policy, ties)
    assert (result.success_ratio, result.response_time) == (success, response)


@pytest.mark.parametrize(
    ("jobs", "rule", "wanted"),
    [
        (DEADLINES, ("edf", "fifo"), [16, 8, 1, 10, 4]),
        (DEADLINES, ("edf", "sjf"), [16, 10, 1, 6, 4]),
        (DEADLINES, ("llf", "fifo"), [15, 7, None, 9, 3]),
        (DEADLINES, ("fifo", "fifo"), [6, 10, None, None, None]),
        (DEADLINES, ("sjf", "fifo"), [13, 7, 1, 3, None]),
        (ARRIVALS, ("edf", "fifo"), [6, None, None, 11, 9]),
        (ARRIVALS, ("edf", "fifo", True), [16, 6, 3, 11, 9]),
    ],
)
def test_schedules_worked_by_hand(jobs, rule, wanted):
    assert finishes(schedule(jobs, *rule)) == wanted


def test_an_interrupted_job_can_be_dropped_and_its_work_is_wasted():
    result = schedule([Job(0, 4, 6), Job(1, 3, 3)], preemptive=True)
    assert result.pieces == ((0, 0, 1), (1, 1, 4))
    assert (result.preemptions, result.wasted, result.end[0]) == (((0, 1),), 1, 3)


def test_a_low_estimate_is_aborted_and_a_high_one_frees_the_processor_early():
    result = schedule([Job(0, 2, 4, actual=5), Job(0, 3, 7, actual=1), Job(0, 1, 9, actual=4)])
    assert result.outcome.tolist() == ["aborted", "met", "met"]
    assert (result.end.tolist(), result.wasted) == ([4, 5, 9], 4)


@pytest.mark.parametrize(
    ("until", "success", "unknown"),
    [(6, 1, 4), (7, 1, 4), (7.5, 1 / 2, 3), (9.5, 1 / 4, 1), (10, 2 / 5, 0)],
)
def test_the_horizon_counts_only_known_fates(until, success, unknown):
    result = schedule(TOGETHER, until=until)
    assert (result.success_ratio, np.sum(result.outcome == "open")) == (success, unknown)
    assert result.until == result.pieces[-1][2] == until


@quick
@given(job_lists(estimates=True), st.integers(0, 25))
def test_every_rule_agrees_with_a_clock_that_ticks(jobs, until):
    for rule in RULES:
        result = schedule(jobs, *rule, until=until)
        ends = [None if math.isnan(t) else t for t in result.end]
        assert list(zip(result.outcome, ends, strict=True)) == tick_by_tick(jobs, *rule, until)


@quick
@given(
    job_lists(estimates=True),
    st.sampled_from([0.1, 1 / 3, 0.7, 1e-7]),
    st.sampled_from([0, 1000]),
    st.integers(0, 25),
)
def test_times_that_differ_only_by_rounding_are_equal(jobs, unit, shift, until):
    scaled = [
        Job(
            j.arrival * unit + shift * unit,
            j.execution * unit,
            j.deadline * unit,
            j.actual and j.actual * unit,
        )
        for j in jobs
    ]
    for rule in RULES:
        exact = schedule(jobs, *rule, until=until)
        rounded = schedule(scaled, *rule, until=(until + shift) * unit)
        assert rounded.outcome.tolist() == exact.outcome.tolist()
        assert [piece[0] for piece in rounded.pieces] == [piece[0] for piece in exact.pieces]
        np.testing.assert_allclose(rounded.end / unit - shift, exact.end, atol=1e-9)


def test_preemptive_edf_meets_every_deadline_whenever_any_schedule_can():
    rng, possible, others_fail = np.random.default_rng(1), 0, set()
    for _ in range(300):
        jobs = [Job(r, e, e + s) for r, e, s in rng.integers([0, 1, 0], [8, 5, 8], (4, 3))]
        can = can_all_be_met(jobs)
        possible += can
        for policy, ties, preemptive in RULES:
            does = schedule(jobs, policy, ties, preemptive).success_ratio == 1
            assert can or not does
            if can and not does:
                others_fail.add((policy, preemptive))
    assert 50 < possible < 250
    assert others_fail == set(product(POLICIES, [False, True])) - {("edf", True)}


@pytest.mark.parametrize(
    ("policy", "preemptive", "discipline"),
    [("fifo", True, "fcfs"), ("sjf", False, "sjf"), ("sjf", True, "srpt")],
)
def test_with_distant_deadlines_it_is_an_ordinary_queue(policy, preemptive, discipline):
    gaps, sizes = np.random.default_rng(1).exponential([[1], [0.9]], (2, 500))
    jobs = random_jobs(Replay(gaps), Replay(sizes), Deterministic(1e15), count=500)
    run = simulate(Queue(Replay(gaps), Replay(sizes), discipline=discipline))
    np.testing.assert_allclose(schedule(jobs, policy, preemptive=preemptive).end, run.departure)


ERLANG_A = solve(Queue(Exponential(rate=0.9), Exponential(mean=1), patience=Exponential(mean=3)))
TAIL = math.exp(-(1 - 0.9) * 2)  # M/M/1 in which nobody waits more than 2 has a closed form


@pytest.mark.parametrize(
    ("policy", "execution", "slack", "success"),
    [
        ("fifo", Exponential(mean=1), Exponential(mean=3), 1 - ERLANG_A.p_abandon),
        ("llf", Exponential(mean=1), Deterministic(2), 1 - 0.1 * 0.9 * TAIL / (1 - 0.81 * TAIL)),
        ("edf", Uniform(0.5, 1.5), Deterministic(0), 1 / (1 + 0.9)),
    ],
)
def test_random_jobs_against_theory(policy, execution, slack, success):
    jobs = random_jobs(Exponential(rate=0.9), execution, slack, count=30_000, seed=1)
    estimate = batch_means(schedule(jobs, policy).outcome == "met", confidence=0.999)
    assert success in estimate
    assert estimate.half_width < 0.02


def test_random_jobs_keep_their_streams_apart():
    laws = Exponential(mean=2), Exponential(mean=1), Uniform(0, 4)
    plain = random_jobs(*laws, count=600, seed=3)
    guessed = random_jobs(*laws, until=plain[-1].arrival, error=LogNormal(mean=1, cv=0.5), seed=3)
    assert [replace(job, actual=None) for job in guessed] == plain
    assert np.mean([j.actual / j.execution for j in guessed]) == pytest.approx(1, abs=2 / 600**0.5)
    assert random_jobs(*laws, count=5, until=1e9, seed=3) == plain[:5]
    assert random_jobs(*laws, count=600, seed=4) != plain
    assert len(random_jobs(Deterministic(0.1), *laws[1:], until=0.3)) == 3


@pytest.mark.parametrize(("jobs", "until"), [([], None), ([], 5), ([Job(20, 1, 2)], 5)])
def test_with_no_known_fate_nothing_is_invented(jobs, until):
    result = schedule(jobs, until=until)
    assert (result.until, result.wasted, repr(result).count("–")) == (until or 0, 0, 2)
    for measure in ("success_ratio", "response_time"):
        with pytest.raises(Undetermined, match="no job"):
            getattr(result, measure)


def test_a_deadline_short_only_by_rounding_is_met():
    assert schedule([Job(0, 0.1 + 0.2, 0.3)]).success_ratio == 1


ONE = Deterministic(1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Job(0, 5, 3), "deadline is 3 and execution is 5"),
        (lambda: Job(-1, 1, 3), "arrival is -1"),
        (lambda: Job(0, 0, 3), "execution is 0"),
        (lambda: Job(0, 1, math.nan), "deadline is nan"),
        (lambda: Job(0, 1, 2, actual="3"), "actual is '3'"),
        (lambda: schedule(TOGETHER, "EDF"), "Did you mean 'edf'"),
        (lambda: schedule(TOGETHER, ties="llf"), "ties is 'llf'"),
        (lambda: schedule(TOGETHER, preemptive="no"), "preemptive is 'no'"),
        (lambda: schedule(TOGETHER, until=-1), "until is -1"),
        (lambda: schedule([(0, 1, 2)]), r"jobs\[0\] is \(0, 1, 2\)"),
        (lambda: schedule(TOGETHER[0]), "must be a list"),
        (lambda: random_jobs(ONE, ONE, ONE), "both None"),
        (lambda: random_jobs(ONE, ONE, 3, count=1), "slack is 3"),
        (lambda: random_jobs(ONE, ONE, ONE, count=2.5), "count is 2.5"),
    ],
)
def test_nonsense_is_refused_by_name(call, words):
    with pytest.raises(InvalidInput, match=words):
        call()


def test_sizes_have_limits():
    with pytest.raises(TooLarge, match="1,000,000"):
        random_jobs(Deterministic(0), ONE, ONE, until=1)
    with pytest.raises(TooLarge, match="more than 1,000,000 jobs"):
        schedule(cycle(TOGETHER))
