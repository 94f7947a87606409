"""`qcourse record`"""

import argparse
from pathlib import Path
from typing import Any, TextIO

from course.errors import CourseError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "record",
        help="time real jobs on this machine, and save their log",
        description="Send compression jobs at random times to one worker on this machine, and "
        "save when each arrived, started and departed, in seconds. It takes about a minute.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="a new CSV file to write")
    parser.add_argument("--jobs", type=int, default=4000, help="how many to send (default: 4000)")
    parser.add_argument(
        "--utilization",
        type=float,
        default=0.65,
        help="how busy to aim to keep the worker, from 0.05 to 2 (default: 0.65)",
    )
    parser.add_argument("--seed", type=int, help="fixes the jobs sent, but not the times measured")
    parser.set_defaults(run=run)


def _create(path: Path) -> TextIO:
    if path.suffix.lower() != ".csv":
        raise CourseError(f"the log is a CSV file, and {path} is not named as one. End it in .csv")
    try:
        return path.open("x", encoding="utf-8", newline="")
    except FileExistsError:
        raise CourseError(f"{path} is already there, and is kept. Choose a new name") from None
    except OSError as error:
        raise CourseError(
            f"{path} cannot be written ({error.strerror}). Choose a folder that exists and that "
            "you may write in"
        ) from None


def run(arguments: argparse.Namespace) -> None:
    from course.recorder import MEAN_JOB, MOST_JOBS, as_csv, record

    path, jobs, utilization = arguments.file, arguments.jobs, arguments.utilization
    if not 1 <= jobs <= MOST_JOBS:
        raise CourseError(f"--jobs is {jobs:,}: it must be from 1 to {MOST_JOBS:,}")
    if not 0.05 <= utilization <= 2:
        raise CourseError(
            f"--utilization is {utilization:g}: it must be from 0.05 to 2 (write 65% as 0.65)"
        )
    # Claim the name first, so that nobody waits a minute to hear that it will not do.
    file = _create(path)
    try:
        with file:
            seconds = 1 + jobs * MEAN_JOB / min(utilization, 1)
            print(f"Recording for about {seconds:,.0f} s. Ctrl+C gives up.", flush=True)
            visits = record(jobs, utilization, arguments.seed)
            file.write(as_csv(visits))
    except BaseException:
        path.unlink()
        raise
    busy = sum(visit.departure - visit.start for visit in visits) / visits[-1].departure
    print(f"Wrote {path}. The worker was busy {busy:.0%} of the time.")
    print("`qcourse analyze` gives its measures, and lesson 09 builds a model from it.")
