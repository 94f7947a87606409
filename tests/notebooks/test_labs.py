import re

from helpers.notebooks import ROOT, each, read
from nbformat.v4 import new_code_cell

from course.authoring.execute import execute


@each("notebooks")
def test_every_control_of_every_lab_works(path):
    lesson = read(path)
    code = "\n".join(cell.source for cell in lesson.cells if cell.cell_type == "code")
    labs = len(re.findall(r"^@lab\(", code, re.MULTILINE))
    assert labs, "a lesson has at least one lab"
    lesson.cells.append(
        new_code_cell(
            f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\n"
            f"from helpers.sweep import sweep_all; sweep_all(dict(globals()), {labs})"
        )
    )
    execute(lesson, path)
