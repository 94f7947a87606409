import json

import numpy as np
import pytest

from course.cli import main


@pytest.fixture
def analyze(tmp_path, capsys):
    def analyze(content, *flags):
        (tmp_path / "log.csv").write_text(content)
        status = main(["analyze", str(tmp_path / "log.csv"), *flags])
        out, err = capsys.readouterr()
        assert status == bool(err)
        return err or (json.loads(out) if "--json" in flags else out)

    return analyze


PAIR = "In;Start;Out\n9:00;9:00;9:02\n9:01;9:02;9:04\n"


def test_the_measures_of_a_small_log(analyze):
    report = analyze(PAIR, "--json")
    assert (report["unit"], report["outcomes"], report["service_time"]) == (
        "seconds",
        {"served": 2},
        120,
    )
    assert (report["measures"]["in_system"], report["measures"]["response_time"]) == (1.25, 150)
    assert (
        report["measures"]["p_block"] is None and "turned away" in report["undetermined"]["p_block"]
    )
    assert report["arrivals"]["looks_poisson"] is None
    text = analyze(PAIR)
    assert "departure from 'Out'" in text and "1.25" in text and "at least 30 arrivals" in text


@pytest.mark.parametrize(("stages", "verdict"), [(1, True), (4, False)])
def test_the_verdict_on_arrivals(analyze, stages, verdict):
    times = np.random.default_rng(0).gamma(stages, size=500).cumsum()
    content = "\n".join(["arrival", *map(str, times)])
    assert analyze(content, "--json")["arrivals"]["looks_poisson"] is verdict
    assert ("They look Poisson" in analyze(content)) is verdict


@pytest.mark.parametrize(
    ("content", "remedy", "flags"),
    [
        ("in\n01/02/2026 9:00\n02/02/2026 9:00", "--day-first or --month-first", ["--month-first"]),
        ("in,service\n9:00,5", '--unit "minutes"', ["--unit", "minutes"]),
        ("when,who\n1,A", "with --arrival.", ["--arrival", "when"]),
        ("in,start,out\n0,0,2\n1,1,3", "--servers 2", ["--servers", "2"]),
    ],
)
def test_a_remedy_names_a_flag_that_works(analyze, content, remedy, flags):
    assert remedy in analyze(content)
    assert "Customers" in (mended := analyze(content, *flags)) and remedy not in mended
