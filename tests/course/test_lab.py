import pytest
from helpers.sweep import move, picture, sweep

from course import choice, lab, slider, stepper, text, toggle
from course.errors import CourseError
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
    assert "utilization is 1.20" in made._caption.value and "0.5" not in made._caption.value[-60:]
    assert [ax.has_data() for ax in made._canvas.axes] == [True, False]
    move(made, "load", 0.7)
    assert "utilization" not in made._caption.value and made._canvas.axes[1].axison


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
