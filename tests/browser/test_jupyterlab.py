import re

import pytest
from helpers.browser import Notebook, chromium_page, drag
from helpers.server import qcourse
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("browser")
    with qcourse(scratch, "--dir", str(scratch / "mes leçons")) as link, chromium_page() as page:
        yield page, link


def test_the_course_opens_on_its_first_lesson(session):
    expect(Notebook(*session).panel.locator("h1")).to_contain_text("00. Start here")


def test_a_slider_shows_simulation_settling_onto_theory(session):
    lesson = Notebook(*session, "notebooks/12-mm1.ipynb")
    lesson.run_all()
    expect(lesson.panel.locator(".course-lab")).to_have_count(3)
    lab = lesson.lab("Hours simulated")
    image = lab.locator("img")
    before, size = image.screenshot(), image.bounding_box()["height"]

    drag(lab, "Hours simulated", to=1.05)
    # Over 20,000 hours the standard error of this mean is 0.12.
    expect(lab).to_contain_text(re.compile(r"(3\.[5-9]|4\.[0-4])\d in this run, 4\.00 in theory"))
    assert image.screenshot() != before
    assert image.bounding_box()["height"] == size

    lab.get_by_role("button", name="Overload").click()
    expect(lab).to_contain_text("There is no steady state")
    lab.get_by_role("button", name="Reset").click()
    expect(lab).to_contain_text("4.00 in theory")

    curve = lesson.lab("Minutes a cut")
    drag(curve, "Customers an hour", to=1.05)
    expect(curve).to_contain_text("Utilization is 1.17")


def test_a_wrong_and_then_a_right_answer_are_marked(session):
    sheet = Notebook(*session, "exercises/12-mm1.ipynb")
    sheet.run_all()
    answer = sheet.cell("# in minutes")
    feedback = sheet.cell('check("mm1.barber-wait"').locator(".course-feedback")
    expect(feedback).to_contain_text("Not attempted")
    sheet.type_and_run(answer, "wait = 80  # in minutes")
    expect(feedback).to_contain_text("That is the response time")
    sheet.type_and_run(answer, "wait = 64  # in minutes")
    expect(feedback).to_contain_text("✓ Right")
