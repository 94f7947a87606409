import threading
import zlib

import numpy as np
import pytest

from course import recorder
from course.cli import main


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T


@pytest.fixture
def few_files(monkeypatch):
    files = recorder.library_files()[:20]
    monkeypatch.setattr(recorder, "library_files", lambda: files)


def test_the_log_is_that_of_one_worker_serving_in_order(tmp_path, capsys):
    path = tmp_path / "my log é.csv"
    assert main(["record", str(path), "--jobs", "25", "--utilization", "2"]) == 0
    assert path.read_bytes().startswith(b"arrival,start,departure\n")
    arrival, start, departure = columns(path)
    assert len(arrival) == 25
    assert np.all(np.diff(arrival) >= 0)
    assert np.all((arrival <= start) & (start < departure))
    assert np.all(departure[:-1] <= start[1:])
    assert str(path) in capsys.readouterr().out


def test_each_job_is_done_once_in_order_by_another_thread_and_none_is_sent_early():
    done, due = [], [0.0, 0.0, 0.01, 0.02]
    payloads = [b"a", b"b", b"c", b"d"]
    visits = recorder.time_jobs(due, payloads, lambda x: done.append((x, threading.get_ident())))
    assert [payload for payload, _ in done] == payloads
    assert len({thread for _, thread in done} - {threading.get_ident()}) == 1
    assert all(visit.arrival >= moment for visit, moment in zip(visits, due, strict=True))


def test_a_failure_in_the_worker_is_not_lost():
    with pytest.raises(zlib.error):
        recorder.time_jobs([0, 0], [b"not compressed"] * 2, zlib.decompress)


def test_a_seed_fixes_which_files_are_sent(monkeypatch, few_files):
    monkeypatch.setattr(recorder, "time_jobs", lambda due, payloads, work: payloads)
    first, again, other = (recorder.record(30, 0.5, seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_file_is_never_overwritten(tmp_path, capsys):
    path = tmp_path / "log.csv"
    path.write_text("mine")
    assert main(["record", str(path), "--jobs", "1"]) == 1
    assert path.read_text() == "mine"
    assert "already there" in capsys.readouterr().err


def test_giving_up_leaves_no_file(tmp_path, monkeypatch, few_files):
    def interrupt(seconds):
        raise KeyboardInterrupt

    monkeypatch.setattr(recorder.time, "sleep", interrupt)
    assert main(["record", str(tmp_path / "log.csv")]) == 130
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "options", "complaint"),
    [
        ("log.csv", ["--jobs", "0"], "--jobs is 0"),
        ("log.csv", ["--jobs", "100001"], "100,000"),
        ("log.csv", ["--utilization", "65"], "write 65% as 0.65"),
        ("log.csv", ["--utilization", "nan"], "--utilization is nan"),
        ("log.csv", ["--seed", "-1"], "seed is -1"),
        ("log.xlsx", [], "End it in .csv"),
        ("nowhere/log.csv", [], "folder that exists"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_file(
    tmp_path, capsys, few_files, name, options, complaint
):
    assert main(["record", str(tmp_path / name), *options]) == 1
    assert complaint in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_python_without_sources_is_told_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(recorder.sysconfig, "get_path", lambda name: str(tmp_path))
    assert main(["record", str(tmp_path / "log.csv")]) == 1
    assert "no Python source files" in capsys.readouterr().err
