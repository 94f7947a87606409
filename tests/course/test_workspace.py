import json
import os
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from course import files
from course.errors import CourseError
from course.workspace import MANIFEST, update_workspace

LESSON = Path("notebooks/01-a.ipynb")


def write(path, *sources):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=[new_code_cell(source) for source in sources]), path)


def code(folder):
    """The first cell of each notebook, by file name."""
    return {p.name: nbformat.read(p, 4).cells[0].source for p in folder.glob("notebooks/*.ipynb")}


@pytest.fixture
def course(tmp_path):
    write(tmp_path / "course" / LESSON, "v1")
    return tmp_path / "course"


@pytest.fixture
def mine(tmp_path, course):
    folder = tmp_path / "mes leçons" / "année 2"
    assert update_workspace(course, folder).added == [LESSON]
    return folder


def test_a_notebook_that_was_only_run_keeps_its_outputs_until_the_course_changes(course, mine):
    notebook = nbformat.read(mine / LESSON, 4)
    notebook.cells[0].outputs = [new_output("stream", text="hello")]
    notebook.cells.append(new_code_cell(""))
    nbformat.write(notebook, mine / LESSON)
    update_workspace(course, mine)
    assert "hello" in (mine / LESSON).read_text()

    write(course / LESSON, "v2")
    assert update_workspace(course, mine).refreshed == [LESSON]
    assert code(mine) == {"01-a.ipynb": "v2"}


def test_changed_work_is_kept_and_only_a_newer_version_is_put_beside_it(course, mine):
    write(mine / LESSON, "my work")
    update_workspace(course, mine)
    assert code(mine) == {"01-a.ipynb": "my work"}
    for version in ("v2", "v2", "v3"):
        write(course / LESSON, version)
        update_workspace(course, mine)
        assert code(mine) == {"01-a.ipynb": "my work", "01-a.new.ipynb": version}


def test_work_in_the_copy_beside_is_kept_too(course, mine):
    write(mine / LESSON, "my work")
    write(course / LESSON, "v2")
    [(_, beside)] = update_workspace(course, mine).kept
    write(mine / beside, "more work")
    write(course / LESSON, "v3")
    update_workspace(course, mine)
    assert code(mine) == {
        "01-a.ipynb": "my work",
        "01-a.new.ipynb": "more work",
        "01-a.new2.ipynb": "v3",
    }


def test_a_deleted_lesson_comes_back_but_a_deleted_copy_does_not(course, mine):
    write(mine / LESSON, "my work")
    write(course / LESSON, "v2")
    [(_, beside)] = update_workspace(course, mine).kept
    (mine / beside).unlink()
    update_workspace(course, mine)
    assert code(mine) == {"01-a.ipynb": "my work"}
    (mine / LESSON).unlink()
    update_workspace(course, mine)
    assert code(mine) == {"01-a.ipynb": "v2"}


@pytest.mark.parametrize("manifest", [b"", b"{", b"[]", b'{"format": 1}', b"\xff\x00"])
def test_a_damaged_manifest_loses_no_work(course, mine, manifest):
    write(mine / LESSON, "my work")
    (mine / MANIFEST).write_bytes(manifest)
    update_workspace(course, mine)
    assert code(mine) == {"01-a.ipynb": "my work", "01-a.new.ipynb": "v1"}


@pytest.mark.parametrize("content", [b"", b"{half", b"[1]", b'{"cells": [3]}'])
def test_a_damaged_notebook_is_left_alone(course, mine, content):
    (mine / LESSON).write_bytes(content)
    write(course / LESSON, "v2")
    update_workspace(course, mine)
    assert (mine / LESSON).read_bytes() == content


def test_a_workspace_of_format_1_is_understood(course, tmp_path):
    mine = tmp_path / "old"
    write(mine / LESSON, "v0")
    known = "4deb3aee9a606feea7d007f926135bc7e5a8b8558155b7a49267487ad6f1dac8"
    (mine / MANIFEST).write_text(json.dumps({"format": 1, "files": {LESSON.as_posix(): known}}))
    assert update_workspace(course, mine).refreshed == [LESSON]


def test_a_newer_format_is_refused(course, mine):
    (mine / MANIFEST).write_text('{"format": 2}')
    with pytest.raises(CourseError, match="newer version of the course"):
        update_workspace(course, mine)


def test_an_interrupted_copy_leaves_the_old_file_whole(course, mine, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    write(course / LESSON, "v2")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(files.os, "fsync", interrupt)
        update_workspace(course, mine)
    assert os.listdir(mine / "notebooks") == [LESSON.name]
    assert code(mine) == {"01-a.ipynb": "v1"}
    assert update_workspace(course, mine).refreshed == [LESSON]


def test_what_a_killed_copy_left_is_cleared(course, mine):
    leftover = mine / "notebooks" / f".01-a.ipynb.1{files.PARTIAL}"
    leftover.write_text("half")
    os.utime(leftover, (0, 0))
    update_workspace(course, mine)
    assert not leftover.exists()


def test_data_files_are_copied_and_hidden_ones_are_not(course, mine):
    for name in ("data/log.csv", ".ipynb_checkpoints/x.ipynb"):
        (course / "notebooks" / name).parent.mkdir()
        (course / "notebooks" / name).write_text("1")
    assert update_workspace(course, mine).added == [Path("notebooks/data/log.csv")]


def test_a_folder_that_cannot_be_used_gets_a_plain_message(course, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(CourseError, match=r"a file is in the way.*--dir"):
        update_workspace(course, tmp_path / "file")
    with pytest.raises(CourseError, match="own originals"):
        update_workspace(course, course)

    def deny(**_):  # permissions alone would not stop root, as CI is
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("tempfile.TemporaryFile", deny)
    with pytest.raises(
        CourseError, match=r"cannot write to the folder .*locked: Permission denied"
    ):
        update_workspace(course, tmp_path / "locked")
