"""Putting clock times that have no date on the right days."""

import numpy as np

from qlib._checks import Floats
from qlib.measurement.logs.columns import Column

HOUR = 3600.0
DAY = 24 * HOUR


def days_of_arrivals(clock: Floats, column: Column, *, has_am_pm: bool) -> Floats:
    """For each arrival, how many midnights have passed since the log began."""
    same_day, steps = np.zeros(len(clock)), np.diff(clock)
    if clock.max() > DAY or (steps.min(initial=0) >= 0 and steps.max(initial=0) < 18 * HOUR):
        return same_day

    def refuse(why: str) -> Exception:
        return column.refuse(int(steps.argmin()) + 1, f"which is before the row above. {why}")

    could_be_12_hour = not has_am_pm and clock.min() >= HOUR and clock.max() < 13 * HOUR
    if could_be_12_hour and _after_longest_lull(clock, DAY / 2)[0] > clock.min():
        raise refuse("The times may run past noon on a 12-hour clock: add am and pm to them")

    # Rows in order, or in reverse, but for small swaps: each step is the short way round the dial.
    midnights = -np.round(steps / DAY)
    moves = steps + DAY * midnights
    direction = 1 if np.median(moves) >= 0 else -1
    if (direction * moves).min() >= -HOUR:
        days = np.concatenate([[0], np.cumsum(midnights)])
        return days - days.min()

    has_long_stretches_in_order = len(clock) >= 10 * (1 + np.sum(steps < -HOUR))
    if has_long_stretches_in_order and steps.min() < -HOUR and clock[-1] > clock[0] + HOUR:
        raise refuse("If a new day starts there, add a date column; if not, sort the rows")
    opening, lull = _after_longest_lull(clock, DAY)
    if lull < 6 * HOUR:
        raise refuse(
            "The times go round the clock, so it is unclear when the log begins. Add a date "
            "column, or put the rows in order"
        )
    return same_day + (clock < opening)


def _after_longest_lull(clock: Floats, dial: float) -> tuple[float, float]:
    """The time that ends the longest stretch of the dial with no arrival, and that length."""
    times = np.sort(clock)
    lulls = np.diff(times, prepend=times[-1] - dial)
    return float(times[lulls.argmax()]), float(lulls.max())


def on_the_day_after(arrival: Floats, clock: Floats) -> Floats:
    """Later events of the same customers, given by the clock alone. One that reads earlier than
    the arrival is on the next day, unless the stay would then be over twelve hours."""
    times = np.floor(arrival / DAY) * DAY + clock
    return np.where(times <= arrival - DAY / 2, times + DAY, times)
