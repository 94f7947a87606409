"""`qcourse grade`"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any

from course.content import content_root, find_lesson, lessons
from course.errors import CourseError
from course.extras import require_teach
from course.files import write_whole
from course.kernel import own_kernel


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "grade",
        help="mark a folder of students' sheets",
        description="Marking runs the students' code with your own rights. Use an account or a "
        "machine with nothing to lose.",
    )
    parser.add_argument("submissions", metavar="SUBMISSIONS", help="a folder or a file a student")
    parser.add_argument("--out", default="grades.csv", metavar="FILE", help="default: %(default)s")
    parser.add_argument(
        "--lesson",
        action="append",
        metavar="LESSON",
        help="mark only this lesson's sheet; may be repeated (default: all that were handed in)",
    )
    parser.add_argument(
        "--timeout", type=int, default=60, metavar="S", help="seconds for a cell (default: 60)"
    )
    parser.set_defaults(run=run)


def _outputs(out: Path, submissions: Path) -> tuple[Path, Path, Path]:
    """Checked before marking begins, so that no wait ends in a refusal."""
    if out.resolve().is_relative_to(submissions.resolve()):
        raise CourseError(f"{out} is among the submissions, which are never changed. Use --out")
    stem = out.resolve().parent / out.stem
    paths = out, Path(f"{stem}-summary.csv"), Path(f"{stem}-feedback")
    if taken := [path for path in paths if path.exists()]:
        raise CourseError(
            f"{taken[0]} is there already, and may hold marks of your own. Move it, or choose "
            "another name with --out"
        )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out.parent).close()
    except OSError as error:
        raise CourseError(f"cannot write to {out.parent}: {error.strerror}. Use --out") from None
    return paths


def run(arguments: argparse.Namespace) -> None:
    require_teach("grade", "nbgrader")
    from tqdm import tqdm

    from course.grading import reports
    from course.grading.classroom import mark_student
    from course.grading.restore import Sheet
    from course.grading.submissions import find_submissions
    from qlib import Table

    if arguments.timeout < 1:
        raise CourseError(f"--timeout is {arguments.timeout}: it must be 1 or more")
    root, folder = content_root(), Path(arguments.submissions).expanduser()
    names = [lesson.name for lesson in lessons(root)]
    chosen = [find_lesson(root, name).name for name in arguments.lesson or []]
    sheets = [Sheet(root / "exercises" / f"{name}.ipynb") for name in names]
    found = find_submissions(folder, names)
    grades, summary_file, feedback = _outputs(Path(arguments.out).expanduser(), folder)

    is_silent = os.environ.get("QLIB_PROGRESS") == "0"
    with own_kernel():
        students = [
            mark_student(name, files, sheets, chosen or names, arguments.timeout)
            for name, files in tqdm(found.items(), "Marking", unit="student", disable=is_silent)
        ]
    shown = chosen or {name for student in students for name in student.sheets}
    sheets = [sheet for sheet in sheets if sheet.path.stem in shown]

    summary = reports.summary(students, sheets)
    write_whole(grades, reports.as_csv(reports.points(students, sheets)))
    write_whole(summary_file, reports.as_csv(summary))
    for student, name in zip(students, reports.file_names(students), strict=True):
        write_whole(feedback / name, reports.feedback(student, sheets))

    print(Table(summary.columns[:4], [row[:4] for row in summary.rows[:15]], title="Most missed"))
    for student in students:
        for note in student.notes:
            print("".join(filter(str.isprintable, f"{student.name}: {note}.")))
    print(f"\nMarked {len(students)}. Wrote {grades}, {summary_file.name} and {feedback.name}/")
