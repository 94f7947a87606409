import io
import random

import numpy as np
import pytest
from helpers.sweep import assert_nothing_is_stale, move, picture, sweep, twin
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from PIL import Image

from course import choice, lab, slider, stepper, text, toggle
from course.errors import CourseError
from course.labs.renderer import Renderer
from qlib import Exponential, Queue, plot, simulate, solve
from qlib.errors import InvalidInput

LOAD = slider(0.1, 1.2, 0.5, "Load")


def queue(load):
    return Queue(Exponential(rate=load), Exponential(rate=1))


def both(left, right, load, seed):
    plot.sample_path(simulate(queue(load), until=50, seed=seed), ax=left)
    plot.occupancy(solve(queue(load)), ax=right)
    return f"<i>{load}</i>"


def press(made, label):
    boxes = [made._view]
    for box in boxes:
        boxes.extend(getattr(box, "children", ()))
    next(box for box in boxes if getattr(box, "description", "") == label).click()


def test_a_refusal_is_shown_with_what_was_drawn_and_nothing_stale():
    made = lab(panels=2, load=LOAD)(both)
    assert "&lt;i&gt;0.5" in made._caption.value
    move(made, "load", 1.2)
    assert "Utilization is 1.20" in made._caption.value and "0.5" not in made._caption.value[-60:]
    assert [ax.has_data() for ax in made._canvas.axes] == [True, False]
    move(made, "load", 0.7)
    assert "Utilization" not in made._caption.value and made._canvas.axes[1].axison


@pytest.mark.parametrize(
    ("message", "shown"),
    [("a row is 2", "A row is 2."), ("up_to is 2", "up_to is 2."), ("ρ is 2.", "ρ is 2.")],
)
def test_a_refusal_starts_with_a_capital_unless_that_changes_a_name(message, shown):
    @lab(load=LOAD)
    def refuses(ax, load):
        raise InvalidInput(message)

    assert f">{shown}<" in refuses._caption.value


def test_a_bug_is_raised_and_also_shown():
    @lab(n=slider(0, 3, 1, "n"))
    def fragile(ax, n):
        ax.plot([0, 1 / n])

    before = picture(fragile)
    with pytest.raises(ZeroDivisionError):
        move(fragile, "n", 0)
    assert "ZeroDivisionError" in fragile._caption.value and "1 / n" in fragile._caption.value
    assert picture(fragile) != before


def test_a_warning_about_an_estimate_is_shown():
    @lab(load=LOAD)
    def short(ax, load):
        plot.estimates(
            [0], [simulate(queue(load), customers=50, seed=1).estimate("in_system")], ax=ax
        )

    assert "too short" in short._caption.value


def test_buttons_work_and_labs_share_nothing():
    make = lab(panels=2, load=LOAD, presets={"Busy": {"load": 0.9}})
    one, other = make(both), make(both)
    press(one, "Busy")
    busy = picture(one)
    assert (one._values()["load"], other._values()["load"]) == (0.9, 0.5)
    press(one, "New sample")
    assert picture(one) != busy
    press(one, "Busy")
    assert picture(one) == busy
    press(one, "Reset")
    assert picture(one) == picture(other)


def test_every_kind_of_control_passes_the_sweep():
    @lab(
        panels="AB;CC",
        frame=stepper(0, 5, 0, "Frame"),
        size=slider(10, 3000, 70, "Size", log=True),
        shape=choice({"Rising": [0, 1], "Falling": [1, 0]}, "Falling", "Shape"),
        logarithmic=toggle(False, "Log"),
        word=text("ok", "Word"),
    )
    def everything(a, b, c, frame, size, shape, logarithmic, word):
        if word != "ok":
            raise InvalidInput(f"word is {word!r}")
        a.bar(["x", "y"], [frame, size])
        b.plot(shape)
        b.invert_yaxis()
        c.plot([1, size])
        if logarithmic:
            c.set_yscale("log")

    stops = [value for _, value in everything._controls["size"].options]
    assert stops == [10, 20, 50, 70, 100, 200, 500, 1000, 2000, 3000]
    sweep(everything)
    for label, frame in [("◀ Back", 0), ("Step ▶", 1), ("Step ▶", 2), ("◀ Back", 1)]:
        press(everything, label)
        assert everything._values()["frame"] == frame


def test_reused_axes_forget_the_last_picture():
    @lab(n=slider(1, 3, 1, "n"))
    def moody(ax, n):
        ax.plot([1, 10 * n])
        ax.invert_yaxis()
        if n == 1:
            ax.set(yscale="log", title="one", xlim=(-5, 5))
        if n == 3:
            ax.twinx().plot([1, 2])

    sweep(moody)


HABITS = {
    "none": lambda ax: None,
    "log scale": lambda ax: ax.set(yscale="log", xlim=(5, -5)),
    "labels": lambda ax: ax.set(title="Two\nlines", xlabel="x", ylabel="y"),
    "left title": lambda ax: ax.set_title("Left", loc="left"),
    "red title": lambda ax: ax.set_title("Red", color="red"),
    "red label": lambda ax: ax.set_xlabel("x", color="red"),
    "grid": lambda ax: ax.grid(),
    "long ticks": lambda ax: ax.tick_params(length=9),
    "named ticks": lambda ax: ax.set_yticks([1, 2], ["one", "and the other"]),
    "small ticks": lambda ax: ax.set_xticks([0, 1], ["a", "b"], size=6),
    "one red tick": lambda ax: ax.get_xticklabels()[2].set_color("red"),
    "minor ticks": lambda ax: ax.minorticks_on(),
    "no spine": lambda ax: ax.spines["left"].set_visible(False),
    "grey": lambda ax: ax.set_facecolor("0.9"),
    "square": lambda ax: ax.set_aspect("equal"),
    "margins": lambda ax: ax.margins(0.4),
    "no axes": lambda ax: ax.set_axis_off(),
    "legend": lambda ax: ax.legend(["line"], loc="lower left", bbox_to_anchor=(0, 1)),
    "words": lambda ax: ax.bar(["x", "y"], [1, 2]),
    "image": lambda ax: ax.imshow([[1, 2]]),
    "colour bar": lambda ax: ax.figure.colorbar(ax.imshow([[1, 2]])),
    "twin": lambda ax: ax.twinx().plot([1, 2]),
    "inset": lambda ax: ax.inset_axes((0.5, 0.5, 0.4, 0.4)),
    "heading": lambda ax: ax.figure.suptitle("Heading"),
    "placed": lambda ax: ax.set_position((0.2, 0.2, 0.2, 0.5)),
}


def habits():
    @lab(
        panels=2,
        height=2.5,
        habit=choice(HABITS, "none", "Habit"),
        top=slider(2, 500_000, 5, "Top", log=True),
    )
    def habitual(left, right, habit, top):
        left.plot([1, top])
        right.plot([1, 2])
        right.set(title="Title", xlabel="x")
        left.set(title="Title", xlabel="x", ylabel="y")
        habit(left)

    return habitual


def test_a_picture_does_not_depend_on_the_moves_that_led_to_it():
    made, rng = habits(), random.Random(1)
    other = twin(made)
    for habit in rng.sample(list(HABITS), len(HABITS)):
        made.set(habit=habit, top=rng.choice([2, 500, 500_000]))
        move(made, "habit", "none")
        assert_nothing_is_stale(made, other)


@pytest.mark.parametrize("habit", ["none", "labels", "named ticks", "legend", "heading"])
def test_a_panel_makes_way_for_labels_that_grow(habit):
    made = habits()
    made.set(habit=habit, top=500_000)
    pixels = np.asarray(Image.open(io.BytesIO(picture(made))))
    assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255
    left, right = made._canvas.axes
    assert left.yaxis.label.get_window_extent().x0 > -4  # its box is a little wider than its ink
    assert left.bbox.y1 == pytest.approx(right.bbox.y1)


def test_panels_hold_still_while_their_labels_have_room():
    made = habits()
    before = [ax.bbox.bounds for ax in made._canvas.axes]
    move(made, "top", 20)
    assert [ax.bbox.bounds for ax in made._canvas.axes] == before


@pytest.mark.parametrize("angle", [0, 90, 215])
@pytest.mark.parametrize("words", ["Wait (µs), jÅ", "$W_0^2$", " "])
@pytest.mark.parametrize("is_forced", [False, True])
def test_stamped_words_are_those_that_matplotlib_draws(words, angle, is_forced):
    ours, theirs = Renderer(300, 280, 100), RendererAgg(300, 280, 100)
    for renderer in (ours, theirs):
        pen = renderer.new_gc()
        pen.set_alpha(0.6 if is_forced else None)
        pen.set_foreground((0.8, 0.2, 0, 0.6))
        renderer.draw_text(pen, 150, 140, words, FontProperties(size=12), angle, "$" in words)
    found = np.asarray(Image.open(io.BytesIO(ours.png()))).astype(int)
    expected = np.asarray(theirs.buffer_rgba())
    assert abs(found - expected)[..., 3].max() <= 3
    assert abs(found - expected)[expected[..., 3] > 100].max(initial=0) <= 3


def test_three_dimensions():
    @lab(projection="3d", angle=slider(0, 90, 30, "Angle"))
    def cube(ax, angle):
        ax.plot([0, 1], [0, 1], [0, 1])
        ax.view_init(azim=angle)

    sweep(cube)


def test_the_sweep_notices_a_dead_control():
    with pytest.raises(AssertionError, match="load does nothing"):
        sweep(lab(load=LOAD)(lambda ax, load: ax.plot([1, 2])))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: slider(0, 1, 2, "x"), "starts at 2"),
        (lambda: slider(1, 0, 0.5, "x"), "runs from 1 to 0"),
        (lambda: slider(0, 10, 1, "x", log=True), "0 < low"),
        (lambda: choice(["a"], "b", "x"), "starts at 'b'"),
        (lambda: lab(load=(0, 1)), "made by slider"),
        (lambda: lab(load=LOAD)(both), "must take 1 axes"),
        (lambda: lab(panels=2, load=LOAD, presets={"P": {"lod": 1}})(both), "no control 'lod'"),
        (lambda: lab(panels=2, load=LOAD, presets={"P": {"load": 5}})(both), "cannot be 5"),
    ],
)
def test_an_authors_slip_is_named(make, message):
    with pytest.raises(CourseError, match=message):
        make()
