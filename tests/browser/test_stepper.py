import re

import pytest
from helpers.browser import Notebook, chromium_page
from helpers.server import qcourse
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("stepper")
    with qcourse(scratch, "--dir", str(scratch / "work")) as link, chromium_page() as page:
        lesson = Notebook(page, link, "notebooks/06-discrete-event-simulation.ipynb")
        lesson.run_all()
        yield lesson


def press(lab, name):
    lab.get_by_role("button", name=name).click()


def play_or_pause(lab):
    lab.locator(".widget-play button").first.click()


def picture(lab, caption):
    """The picture's pixels, once the caption is shown. A lab sends its picture first."""
    expect(lab).to_contain_text(caption)
    return lab.locator("img").evaluate(
        """async image => {
            await image.decode();
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def test_step_and_back_move_the_picture_by_one_event(lesson):
    lab = lesson.lab("Events handled")
    press(lab, "Reset")
    fifth = picture(lab, "Event 5: the clock went from 3.8 to 4.9")
    press(lab, "Step")
    sixth = picture(lab, "Event 6: the clock went from 4.9 to 5.2")
    press(lab, "Step")
    seventh = picture(lab, "from 5.2 to 6.3 with 2 present, so the area grew by 2 × 1.1, to 8.8")
    assert len({fifth, sixth, seventh}) == 3
    press(lab, "Back")
    assert picture(lab, "Event 6:") == sixth
    press(lab, "Back")
    assert picture(lab, "Event 5:") == fifth


def test_play_goes_on_from_where_the_steps_left_off_and_stops_at_the_end(lesson):
    lab = lesson.lab("Events handled")
    press(lab, "The rush")
    expect(lab).to_contain_text("Event 13:")
    for event in range(14, 22):
        press(lab, "Step")
        before = picture(lab, f"Event {event}:")
    play_or_pause(lab)
    expect(lab).not_to_contain_text("Event 21:")
    assert re.search(r"Event 2[234]:", lab.inner_text())
    assert picture(lab, "Event 24: the clock went from 18.9 to 19.7") != before
    expect(lab.locator(".widget-play .fa-play")).to_be_visible()
    press(lab, "Back")
    expect(lab).to_contain_text("Event 23:")


def test_the_film_plays_and_pauses(lesson):
    lab = lesson.lab("Customers an hour")
    press(lab, "From the start")
    first, height = picture(lab, "Frame 0."), lab.bounding_box()["height"]
    play_or_pause(lab)
    expect(lab).to_contain_text(re.compile(r"Frame ([3-9]\d|\d\d\d)\."))
    play_or_pause(lab)
    expect(lab.locator(".widget-play .fa-play")).to_be_visible()
    # Frames may be dropped on the way, but the picture must catch up with the slider.
    frame = int(lab.locator(".widget-readout").first.inner_text())
    assert picture(lab, f"Frame {frame}.") != first
    press(lab, "Step")
    expect(lab).to_contain_text(f"Frame {frame + 1}.")
    assert lab.bounding_box()["height"] == height
