import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse, stats

from qlib.errors import InvalidInput, NoSteadyState, TooLarge, Undetermined
from qlib.markov import CTMC, DTMC, BirthDeath


def close(expected, rel=1e-12):
    return pytest.approx(np.array(expected, dtype=float), rel=rel, abs=0)


def exact_solve(matrix, right):
    """Gauss-Jordan elimination in fractions."""
    rows = [[*map(Fraction, row), Fraction(b)] for row, b in zip(matrix, right, strict=True)]
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        pivot = [x / rows[k][k] for x in rows[k]]
        rows = [[x - row[k] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    return [row[-1] for row in rows]


def generator_of(rates):
    Q = np.array(rates)
    np.fill_diagonal(Q, 0)
    return Q - np.diag(Q.sum(axis=1))


def squares(entries, most=6):
    def of_size(n):
        return st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n, max_size=n)

    return st.integers(1, most).flatmap(of_size)


def in_fractions(weights):
    """A transition matrix in proportion to the weights. An empty row becomes absorbing."""
    rows = [row if any(row) else np.eye(len(row), dtype=int)[i] for i, row in enumerate(weights)]
    return np.array([[Fraction(int(w), int(sum(row))) for w in row] for row in rows])


patchy = squares(st.sampled_from([0, 0, 0, 1, 3])).map(in_fractions)


@given(squares(st.integers(-15, 15).map(lambda k: Fraction(10) ** k)))
def test_stationary_keeps_its_digits_over_thirty_orders_of_magnitude(rates):
    Q = generator_of(rates)
    exact = exact_solve([*Q.T[1:], [1] * len(Q)], [0] * (len(Q) - 1) + [1])
    assert CTMC(Q).stationary() == close(exact)


@given(patchy, st.integers(0, 12))
def test_n_steps_are_exact_powers(P, n):
    exact = np.linalg.matrix_power(P, n)
    assert DTMC(P).n_step(n) == close(exact)
    assert DTMC(P).distribution(0, n) == close(exact[0])


@given(patchy)
def test_structure_follows_the_definitions(P):
    chain, n = DTMC(P), len(P)
    possible = [np.linalg.matrix_power(P > 0, k) for k in range(n * n + 1)]
    reach = np.any(possible, axis=0)
    classes = sorted({tuple(np.flatnonzero(row)) for row in reach & reach.T})
    assert chain.classes() == list(map(list, classes))
    assert chain.is_regular() == possible[-1].all()
    for i in range(n):
        assert chain.is_recurrent(i) == reach[reach[i], i].all()
        if period := math.gcd(*(k for k, power in enumerate(possible) if power[i, i])):
            assert chain.period(i) == period
        else:
            with pytest.raises(Undetermined, match="never returns"):
                chain.period(i)


@given(patchy)
def test_absorption_solves_the_first_step_equations(P):
    chain = DTMC(P)
    transient = np.array([not chain.is_recurrent(i) for i in chain.states])
    system = np.eye(len(P), dtype=int) - P * transient[:, None]
    assert chain.time_to_absorption(0) == close(exact_solve(system, transient.tolist())[0])
    ends = [exact_solve(system, row.tolist())[0] for row in np.diag(~transient)]
    assert chain.absorption(0) == close(ends)
    lazy = DTMC((P + np.eye(len(P), dtype=int)) / 2)  # the same long run, without any cycling
    assert chain.stationary(start=0) == pytest.approx(lazy.distribution(0, 10**30), abs=1e-12)


@given(squares(st.integers(0, 5)), st.floats(0, 8))
def test_time_dependence_is_the_matrix_exponential(rates, t):
    chain = CTMC(generator_of(rates))
    exact = linalg.expm(generator_of(rates) * t)
    assert chain.transition_matrix(t) == pytest.approx(exact, abs=1e-12)
    assert chain.distribution(0, [t, 0]) == pytest.approx(
        np.array([exact[0], np.eye(len(rates))[0]]), abs=1e-12
    )


def test_a_slow_move_is_not_lost_beside_fast_ones():
    chain = CTMC(generator_of([[0, 1e9, 0], [1e9, 0, 2e-9], [0, 0, 0]]))
    assert chain.distribution(0, 1e9)[2] == close(1 - math.exp(-1), rel=1e-9)
    assert chain.time_to_absorption(0) == close(1e9)


def test_a_large_chain_in_time():
    births = BirthDeath(np.full(5_000, 3.0), np.zeros(5_000))
    counts = np.arange(800, 1000)
    assert births.distribution(0, 300)[counts] == close(stats.poisson(900).pmf(counts), rel=1e-9)
    coin = DTMC(sparse.eye_array(5_001) + births.Q / 6)
    assert coin.distribution(0, 40)[:41] == close(stats.binom(40, 0.5).pmf(range(41)))


@given(st.lists(st.tuples(st.integers(1, 10**6), st.integers(1, 10**6)), min_size=1, max_size=30))
def test_birth_death_is_the_product_solution(pairs):
    weights = np.cumprod([Fraction(1), *(Fraction(*pair) for pair in pairs)])
    assert BirthDeath(*zip(*pairs, strict=True)).stationary() == close(weights / weights.sum())


@pytest.mark.parametrize(
    ("births", "deaths", "mean"),
    [
        ([950] * 1100, np.minimum(np.arange(1, 1101), 1000), 951.232026),
        ([2] * 1100, [1] * 1100, 1099),
        ([1] * 10, [1] * 10, 5),
        ([0.1 + 0.2] * 10, [0.3] * 10, 5),
        ([1, 0, 1], [1, 1, 1], 0.5),
        ([1, 1, 1], [0, 0, 1], 2.5),
    ],
)
def test_awkward_birth_death_chains(births, deaths, mean):
    chain = BirthDeath(births, deaths)
    assert chain.stationary() @ chain.states == pytest.approx(mean, abs=5e-7)


def test_100_000_states_in_any_order():
    chain = BirthDeath(np.full(99_999, 50_000), np.arange(1, 100_000))
    middle = np.arange(45_000, 55_000)
    exact = close(stats.poisson(50_000).pmf(middle), rel=1e-8)
    assert chain.stationary()[middle] == exact
    assert CTMC(chain.Q).stationary()[middle] == exact
    order = np.random.default_rng(1).permutation(100_000)
    assert CTMC(chain.Q[order][:, order]).stationary()[np.argsort(order)][middle] == exact


def test_a_sparse_chain_that_is_no_ladder():
    first, second = BirthDeath([1e-6] * 29, [1e-3] * 29), BirthDeath([2e9] * 24, [1e9] * 24)
    both = CTMC(sparse.kronsum(first.Q, second.Q))
    assert both.stationary() == close(np.kron(second.stationary(), first.stationary()), rel=1e-11)
    rates = np.arange(1.0, 1001)
    ring = CTMC(np.roll(np.diag(rates), 1, axis=1) - np.diag(rates))
    assert ring.stationary() == close(1 / rates / np.sum(1 / rates))


def test_a_long_gamblers_ruin():
    walk = BirthDeath([0] + [0.5] * 19_999, [0.5] * 19_999 + [0])
    assert walk.absorption(5_000)[[0, -1]] == close([0.75, 0.25], rel=1e-10)
    assert walk.time_to_absorption(5_000) == close(5_000 * 15_000, rel=1e-10)


def test_rounding_in_a_row_is_accepted_and_a_real_error_is_named():
    assert DTMC([[1 / 9] * 9] * 9).stationary() == close([1 / 9] * 9)
    assert DTMC([[0.33, 0.56, 0.11]] * 3).n_step(10**18)[0] == close([0.33, 0.56, 0.11])
    assert CTMC([[-0.3, 0.1, 0.2], [0.1, -0.3, 0.2], [0.1, 0.2, -0.3]]).is_irreducible()
    with pytest.raises(InvalidInput, match=r"row 1 of P sums to 1\.1"):
        DTMC([[0.5, 0.5], [0.6, 0.5]])


def test_the_identity_has_no_one_steady_state():
    for chain in (DTMC(np.eye(2)), CTMC(np.zeros((2, 2)))):
        with pytest.raises(NoSteadyState, match=r"\[\[0\], \[1\]\]"):
            chain.stationary()
        assert chain.stationary(start=1) == close([0, 1])
        assert chain.stationary(start=[0.3, 0.7]) == close([0.3, 0.7])


def test_a_periodic_chain_has_a_stationary_distribution_and_no_limit():
    chain = DTMC([[0, 1], [1, 0]])
    assert chain.stationary() == close([0.5, 0.5])
    assert chain.n_step(10**20) == close(np.eye(2))
    assert chain.n_step(10**20 + 1) == close(chain.P)


def test_discrete_paths_move_by_the_matrix():
    P = np.array([[0.5, 0.5, 0], [0.1, 0.2, 0.7], [1, 0, 0]])
    path = DTMC(P).sample_path(2, 30_000, seed=1)
    counts = np.zeros((3, 3))
    np.add.at(counts, (path[:-1], path[1:]), 1)
    visits = counts.sum(axis=1, keepdims=True)
    assert (path[0], len(path)) == (2, 30_001)
    assert np.all(abs(counts / visits - P) <= 4 * np.sqrt(P * (1 - P) / visits))


def test_continuous_paths_stay_for_exponential_times():
    chain = CTMC([[-3, 1, 2], [5, -5, 0], [0.5, 0, -0.5]], states=["a", "b", "c"])
    times, states = chain.sample_path("a", 5_000, seed=1)
    stays, left, entered = np.diff(times)[:-1], states[:-2], states[1:-1]
    for name, rate in zip("abc", (3, 5, 0.5), strict=True):
        assert stats.kstest(rate * stays[left == name], "expon").pvalue > 1e-4
    to_b = entered[left == "a"] == "b"
    assert stats.binomtest(to_b.sum(), len(to_b), 1 / 3).pvalue > 1e-4
    shorter = chain.sample_path("a", 10, seed=1)[0]
    assert shorter.tolist() == [*times[: len(shorter) - 1], 10]


def test_a_path_ends_in_an_absorbing_state():
    times, states = BirthDeath([0, 0], [1, 2]).sample_path(2, 1e6, seed=1)
    assert (states.tolist(), times[0], times[-1]) == ([2, 1, 0, 0], 0, 1e6)


def test_states_may_be_words_numbers_or_tuples():
    for names in (["<b>", "y"], [1, 0], [(0, 1), (1, 0)]):
        chain = DTMC([[0, 1], [0, 1]], states=names)
        assert chain.distribution(names[0], 0) == close([1, 0])
        assert chain.closed_classes() == [[names[1]]]
        assert chain.sample_path(names[0], 1).tolist() == names
        assert "<b><" not in chain._repr_html_()
        assert f"to {names[0]}" in repr(chain)


FLIP = DTMC([[0, 1], [1, 0]], states=["up", "down"])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: DTMC([[1, 0]]), r"shape \(1, 2\)"),
        (lambda: DTMC([[1], [0, 1]]), "same length"),
        (lambda: DTMC([[1.5, -0.5], [0, 1]]), r"P\[0\]\[1\] is -0.5"),
        (lambda: DTMC([[1, 0], [math.nan, 1]]), r"P\[1\]\[0\] is nan"),
        (lambda: DTMC([[0.9, 0.4], [0.1, 0.6]]), "transpose"),
        (lambda: DTMC(np.eye(2), states=["a", "a"]), "'a' more than once"),
        (lambda: DTMC([[1, 0], [1, 1]], states=["a", "b"]), "row 'b' of P sums to 2"),
        (lambda: DTMC(np.eye(2), states=["a"]), "each of the 2"),
        (lambda: CTMC([[0, 1e-12], [1, -1]]), "row 0 of Q sums to 1e-12"),
        (lambda: CTMC([[1, -1], [1, -1]]), r"Q\[0\]\[1\] is -1"),
        (lambda: BirthDeath([1, 1], [0, 1, 1]), "2 births and 3 deaths"),
        (lambda: BirthDeath([1, -1], [1, 1]), r"births\[1\] is -1"),
        (lambda: BirthDeath([1], [math.inf]), r"deaths\[0\] is inf"),
        (lambda: BirthDeath([1], [1]).distribution(0, -1), "t is -1"),
        (lambda: FLIP.distribution("dwon", 1), "'dwon'.*'up', 'down'"),
        (lambda: FLIP.distribution([0.5, 0.6], 1), "1.1"),
        (lambda: FLIP.distribution([1], 1), "each of the 2"),
        (lambda: FLIP.n_step(2.5), "2.5"),
    ],
)
def test_nonsense_is_refused_by_name(make, message):
    with pytest.raises(InvalidInput, match=message):
        make()


def test_limits_are_stated():
    long = BirthDeath(np.ones(3_000), np.ones(3_000))
    for too_much in (
        lambda: long.transition_matrix(1),
        lambda: long.distribution(0, 1e12),
        lambda: FLIP.sample_path("up", 10**9),
        lambda: BirthDeath(np.ones(2_000_000), np.ones(2_000_000)),
        lambda: BirthDeath([0] + [10] * 400, [1] * 401).time_to_absorption(1),
    ):
        with pytest.raises(TooLarge, match="limit"):
            too_much()
