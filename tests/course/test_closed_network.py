import io
import os
import select
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from course.cli import main
from course.commands.closed_network import ROUTING
from qlib import Exponential, Network, Station, mva
from qlib.statistics import t_interval

PROMPTS = [
    "Maximum Simulation time:",
    "Number of customers:",
    *(f"Service distribution at {q}:" for q in "123"),
    "Trace?",
]
AT_EACH = [
    f"{figure} {name} at queue"
    for name in ("Service Time", "System Size", "Response Time")
    for figure in ("Average", "Standard Deviation of the")
] + ["Throughput of queue"]
CYCLE = ["Average System Cycle Time", "Standard Deviation of System Cycle Time"]
LABELS = [
    "Maximum simulation time",
    "Number of customers",
    *(f"{label} {q}" for q in "123" for label in AT_EACH),
    *CYCLE,
]
GOOD = ["20", "3", "U 2 2", "U 3 3", "U 5 5", "Y"]
COMMAND = [sys.executable, "-m", "course", "closed-network", "--seed", "3"]


def piped(replies, seed=3):
    out, err = io.StringIO(), io.StringIO()
    keys = io.StringIO("\n".join(replies))
    with mock.patch("sys.stdin", keys), redirect_stdout(out), redirect_stderr(err):
        status = main(["closed-network", *([] if seed is None else [f"--seed={seed}"])])
    return status, out.getvalue(), err.getvalue()


def report(replies, seed=3):
    status, out, err = piped(replies, seed)
    lines = out.splitlines()
    assert (status, err, lines[:6]) == (0, "", PROMPTS)
    return dict(line.split(" = ") for line in lines[6:])


def at(figures, queue):
    return [float(figures[f"{label} {queue}"]) for label in AT_EACH]


def test_the_labels_come_in_order_and_the_trace_only_if_asked_for():
    assert list(report(GOOD)) == [*LABELS, "Trace"]
    assert list(report([*GOOD[:5], "N"])) == LABELS


def test_a_run_worked_by_hand():
    # The seed gives only the routes. Queue 3 is interrupted at 5, 6 and 16.
    figures = report(GOOD)
    assert figures["Trace"] == (
        "(1, 2, 2), (1, 3, 4), (2, 3, 5), (1, 3, 6), (3, 2, 11), (2, 1, 14), (3, 2, 15), "
        "(1, 3, 16), (2, 2, 18)"
    )
    by_hand = {
        1: [2, 0, 14 / 20, (30 / 20 - 0.7**2) ** 0.5, 3.5, 2.75**0.5, 4 / 20],
        2: [3, 0, 11 / 20, (0.55 * 0.45) ** 0.5, 3, 0, 3 / 20],
        3: [5, 0, 35 / 20, (83 / 20 - 1.75**2) ** 0.5, 7.5, 2.5, 2 / 20],
    }
    for queue, values in by_hand.items():
        assert at(figures, queue) == pytest.approx(values, rel=1e-5)
    assert figures[CYCLE[0]] == "10"
    assert figures[CYCLE[1]].startswith("not determined (only one cycle")


def test_the_exact_values():
    stations = {q: Station(Exponential(mean=m)) for q, m in zip("123", (1, 0.5, 0.8), strict=True)}
    network = Network(stations, ROUTING, population=10)
    exact = mva(network.demands(), 10)
    assert list(network.visits().values()) == [1, 1.875, 1.125]
    assert [exact.throughput, *exact.in_system.values(), exact.response_time] == pytest.approx(
        [0.877252, 3.975414, 3.203548, 2.821038, 11.399239], abs=5e-7
    )


@pytest.mark.parametrize(
    ("first", "third", "agrees"),
    [("E 1", "E 0.8", True), ("E 1", "U 0.7 0.9", True), ("U 0.9 1.1", "E 0.8", False)],
)
def test_long_runs_against_mva(first, third, agrees):
    runs = [report(["3000", "10", first, "E 0.5", third, "N"], seed) for seed in range(12)]

    def interval(label):
        return t_interval([float(figures[label]) for figures in runs], 0.999)

    assert (0.877252 in interval("Throughput of queue 1")) == agrees
    assert (11.399239 in interval(CYCLE[0])) == agrees
    if agrees:
        for queue, size in enumerate([3.975414, 3.203548, 2.821038], 1):
            assert size in interval(f"Average System Size at queue {queue}")
    spread = 0.8 if third == "E 0.8" else 0.2 / 12**0.5
    assert spread in interval("Standard Deviation of the Service Time at queue 3")


def test_a_run_too_short_for_a_figure_says_so():
    figures = report(["1", *GOOD[1:]])
    unknown = {label for label, value in figures.items() if value.startswith("not determined")}
    assert unknown == {
        label
        for label in LABELS
        if "Response" in label or "Cycle" in label or ("Service" in label and label[-1] != "1")
    }
    assert figures["Average System Size at queue 1"] == "3"
    assert (figures["Throughput of queue 1"], figures["Trace"]) == ("0", "no moves")


def test_a_constant_has_no_spread_from_rounding():
    figures = report(["3000", "1", "U 0.1 0.1", "U 0.7 0.7", "U 0.3 0.3", "N"])
    for queue in "123":
        service, spread, _, _, response, scatter, _ = at(figures, queue)
        assert (spread, scatter, response) == (0, 0, service)


def test_case_and_spacing_are_free():
    loose = ["\ufeff 2e1\r", "", "\t3 ", "u2 2", "  u   3\t3.0", "U 5 5\r", " y "]
    assert report(loose) == report(GOOD)


def test_the_seed_fixes_the_run():
    replies = ["50", "4", "E 1", "e.5", "U 0 2", "Y"]
    assert report(replies, 1) == report(replies, 1) != report(replies, 2)
    assert report(replies, None) != report(replies, None)
    assert piped(replies, -1)[0] == 1


@pytest.mark.parametrize(
    ("place", "reply"),
    [(0, x) for x in ("soon", "0", "-5", "inf", "nan", "1e200", "10 20")]
    + [(1, x) for x in ("0", "2.5", "ten", "1e9", "inf")]
    + [(2, x) for x in ("E", "E 1 2", "U 1", "N 1 2", "1", "U 3 1", "Exp1")]
    + [(5, "maybe")],
)
def test_a_bad_piped_reply_ends_the_program(place, reply):
    status, out, err = piped([*GOOD[:place], reply, *GOOD[place:]])
    assert (status, out.splitlines()) == (1, PROMPTS[: place + 1])
    assert repr(reply) in err


@pytest.mark.parametrize(
    ("replies", "words"),
    [
        (["9", "2", "E 0"], "above 0"),
        (["9", "2", "U -1 2"], "0 or more"),
        (["9", "2", "U 0 0", "U 0 0", "U 0 0", "N"], "must take some time"),
        (["1e15", *GOOD[1:]], "shorter than 1e+15"),
        *((GOOD[:n], f"no reply to {PROMPTS[n]!r}") for n in range(6)),
    ],
)
def test_other_refusals(replies, words):
    status, out, err = piped(replies)
    assert status == 1 and words in err and " = " not in out


times = st.sampled_from(["0", "0.1", "1", "2.5", "1e-100", "1e100"])
services = st.builds("E {}".format, times) | st.builds("U {} {}".format, times, times)


@settings(max_examples=60, deadline=None)
@given(st.integers(1, 5), st.lists(services, min_size=3, max_size=3))
def test_any_services_give_a_refusal_or_account_for_everybody(population, laws):
    status, out, err = piped(["10", str(population), *laws, "N"])
    if status:
        assert err.startswith("qcourse: ")
    else:
        sizes = [x.split(" = ")[1] for x in out.splitlines() if x.startswith("Average System Size")]
        assert sum(map(float, sizes)) == pytest.approx(population, rel=1e-4)
        assert "nan" not in out and "inf" not in out


def test_a_real_pipe():
    done = subprocess.run(COMMAND, input="\r\n".join(GOOD).encode(), capture_output=True)
    assert (done.returncode, done.stdout.decode().splitlines()) == (0, piped(GOOD)[1].splitlines())


def converse(dialogue):
    """Wait for each prompt on a real terminal, and type its reply."""
    import pty

    ours, theirs = pty.openpty()
    child = subprocess.Popen(COMMAND, stdin=theirs, stdout=theirs, stderr=theirs)
    os.close(theirs)

    def read():
        assert select.select([ours], [], [], 120)[0], "the program has gone quiet"
        try:
            return os.read(ours, 4096).decode()
        except OSError:  # how Linux says that the other end has closed
            return ""

    try:
        screen = ""
        for prompt, keys in dialogue:
            new = ""
            while not new.endswith(f"{prompt} "):
                more = read()
                assert more, screen + new
                new += more
            screen += new
            os.write(ours, keys.encode())
        screen += "".join(iter(read, ""))
        return child.wait(120), screen.splitlines()
    finally:
        child.kill()
        child.wait()
        os.close(ours)


needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")


@needs_pty
def test_a_terminal_explains_and_asks_again():
    tries = [["", "1e15"], ["2.5", "3"], ["U 2", "U 2 2"], ["U 3 3"], ["U 5 5"], ["perhaps", "Y"]]
    dialogue = [(p, f"{x}\n") for p, replies in zip(PROMPTS, tries, strict=True) for x in replies]
    status, lines = converse([*dialogue, (PROMPTS[0], "20\n")])
    assert status == 0
    for typed, why in [
        ("Maximum Simulation time: ", "above 0"),
        ("Number of customers: 2.5", "whole number"),
        ("Service distribution at 1: U 2", "as in U 1 3"),
        ("Trace? perhaps", "Y or N"),
        ("Trace? Y", "shorter than"),
    ]:
        assert why in lines[lines.index(typed) + 1]
    assert [line for line in lines if " = " in line] == piped(GOOD)[1].splitlines()[6:]


@needs_pty
def test_end_of_input_at_a_terminal():
    status, lines = converse([(PROMPTS[0], "20\n"), (PROMPTS[1], "\x04")])
    assert status == 1 and lines[-1].startswith("qcourse: the input ended")
