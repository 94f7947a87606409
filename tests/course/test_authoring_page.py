"""The cells shown in docs/authoring.md, run as a notebook would run them.

Its examples with a prompt are doctests, like those of the other pages.
"""

import re

from helpers.notebooks import ROOT
from helpers.sweep import sweep

import course
import qlib
from qlib import plot

PAGE = (ROOT / "docs" / "authoring.md").read_text(encoding="utf-8")
LAB, ANSWER, CHECK = re.findall(r"```python\n(?!>>>)(.*?)```", PAGE, flags=re.DOTALL)


def imported():
    public = {name: getattr(module, name) for module in (qlib, course) for name in module.__all__}
    return public | {"plot": plot}


def test_the_lab_works_at_every_setting():
    names = imported()
    exec(LAB, names)
    sweep(names["queue_length"])
    assert "Theory gives a mean of 4.00." in names["queue_length"]._caption.value


def test_the_answer_passes_its_check():
    names = imported()
    exec(ANSWER, names)
    assert eval(CHECK, names).status == "right"
