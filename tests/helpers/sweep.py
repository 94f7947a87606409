"""Working every control of a lab. This runs in the lesson's own kernel, after its last cell."""

from course.labs.controls import Stepper, Text
from course.labs.lab import Lab


def picture(lab):
    return bytes(lab._image.value)


def drawn(lab):
    """What is on the axes, apart from where the layout has put them."""
    return [
        (
            [round(float(x), 9) for x in (*ax.get_xlim(), *ax.get_ylim())]
            if ax.get_adjustable() == "box"
            else None,
            len(ax.get_children()),
            (ax.get_title(), ax.get_xlabel(), ax.get_ylabel(), ax.get_xscale(), ax.get_yscale()),
        )
        for ax in lab._canvas.figure.axes
    ]


def move(lab, name, value):
    """As the browser does it: through the widget."""
    lab._widgets[name].value = lab._controls[name].to_widget(value)


def responds(lab, name):
    """Whether the picture differs between the control's ends, from the present setting."""
    control, pictures = lab._controls[name], {picture(lab)}
    for value in control.extremes():
        before = lab._values()
        move(lab, name, value)
        pictures.add(picture(lab))
        assert "<b>$" not in lab._caption.value, f"{name}: typed text became markup"
        if control.keeps_layout and before != lab._values():
            reused = drawn(lab)
            lab.set()
            assert drawn(lab) == reused, f"{name}={value}: the last picture left a trace"
    return len(pictures) > 1


def sweep(lab):
    first = picture(lab)
    assert not lab._refusal, f"the first setting is refused: {lab._refusal}"
    assert any(ax.has_data() or ax.texts for ax in lab._canvas.axes), "nothing is drawn"

    def responds_from(preset, name):
        lab._apply(preset)
        return responds(lab, name)

    for name, control in lab._controls.items():
        # A control may matter only in some modes, so long as a preset leads to one of them.
        assert any(responds_from(p, name) for p in [None, *lab._presets]), f"{name} does nothing"
        if isinstance(control, Text):
            assert lab._refusal, f"{name}: nonsense was not refused"
        if isinstance(control, Stepper):
            lab._apply()
            move(lab, name, control.low + 1)

    pictures = {}
    for preset in lab._presets:
        lab._apply(preset)
        pictures[preset] = picture(lab)
    assert len(set(pictures.values())) == len(pictures), "two presets give one picture"

    def resamples(preset):
        lab._apply(preset)
        before = picture(lab)
        lab._new_sample()
        return picture(lab) != before

    if lab._takes_seed:
        assert any(map(resamples, [None, *lab._presets])), "New sample does nothing"
    lab._apply()
    assert picture(lab) == first, "Reset does not bring the first picture back"


def sweep_all(namespace, expected):
    labs = {id(x): x for x in namespace.values() if isinstance(x, Lab)}.values()
    assert len(labs) == expected, f"{expected} labs were made, but {len(labs)} still have a name"
    for lab in labs:
        try:
            sweep(lab)
        except Exception as error:
            error.add_note(f"in the lab {lab._draw.__name__}, at {lab._values()}")
            raise
