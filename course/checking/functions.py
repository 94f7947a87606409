"""Questions whose answer is a function, tried on inputs that the sheet does not show."""

import copy
import inspect
import io
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from course.checking.question import Question, Unusable, is_blank
from course.checking.values import agree, amount, as_numbers
from course.checking.verdict import NOT_ATTEMPTED
from course.tracebacks import describe_failure

FALSE_REJECTIONS = 1e-5
"""The most often that a Sampler turns a correct function down, over all its cases together."""


def _brief(value: Any) -> str:
    if isinstance(value, np.random.Generator):
        return "rng"
    if callable(value):
        return getattr(value, "__name__", "function")
    with np.printoptions(legacy="1.25"):  # 0.5, and not np.float64(0.5)
        shown = " ".join(repr(value.tolist() if isinstance(value, np.ndarray) else value).split())
    return shown if len(shown) <= 70 else f"{shown[:60]} … {shown[-1]}"


def _call_text(function: Any, arguments: Sequence[Any]) -> str:
    return f"{getattr(function, '__name__', 'function')}({', '.join(map(_brief, arguments))})"


def _require_function(answer: Any, arguments: int) -> None:
    if not callable(answer):
        raise Unusable("Pass the function itself to check, with no brackets after its name.")
    try:
        inspect.signature(answer).bind(*[None] * arguments)
    except TypeError:
        raise Unusable(f"Your function must take {arguments} arguments, as given.") from None
    except ValueError:
        pass  # a built-in with no signature: calling it will tell


@contextmanager
def _quietly() -> Iterator[None]:
    """Prints would be repeated for each call, and under nbgrader a warning would cost marks."""
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


def call(function: Any, *arguments: Any) -> Any:
    """Call a student's function. Whatever goes wrong in it is reported as theirs."""
    try:
        result = function(*arguments)
    except NotImplementedError:
        raise Unusable("The function has no body yet.", NOT_ATTEMPTED) from None
    except (Exception, SystemExit) as error:
        where = _call_text(function, arguments)
        raise Unusable(f"Your {where} {describe_failure(error, function)}.") from None
    if is_blank(result):
        raise Unusable(
            f"{_call_text(function, arguments)} returns nothing. Write its body, ending in return.",
            NOT_ATTEMPTED,
        )
    return result


@dataclass(frozen=True, eq=False, kw_only=True)
class Function(Question):
    """A function that gives the same as `right` for each tuple of arguments in `cases`.

    Results may be numbers, text, and lists, tuples or dicts of those. Numbers agree within the
    relative error `rel` or within `floor`.
    """

    cases: Sequence[tuple[Any, ...]]
    rel: float = 1e-6
    floor: float = 1e-12

    def read(self, answer: Any) -> tuple[Any, list[Any]]:
        _require_function(answer, len(self.cases[0]))
        with _quietly():
            results = [call(answer, *copy.deepcopy(case)) for case in self.cases]
            return answer, [call(list, r) if isinstance(r, Iterator) else r for r in results]

    def fault(self, given: tuple[Any, list[Any]], wanted: tuple[Any, list[Any]]) -> str | None:
        for case, theirs, ours in zip(self.cases, given[1], wanted[1], strict=True):
            if not self._same(theirs, ours):
                where = _call_text(given[0], case)
                fault = f"Your {where} returns {_brief(theirs)}, which is not right."
                return fault + (_stray_nan(theirs, ours) or self._first_difference(theirs, ours))
        return None

    def _first_difference(self, theirs: Any, ours: Any) -> str:
        """A long list is shown cut short, so say where in it to look."""
        if _is_list(theirs) and isinstance(ours, list | tuple | np.ndarray) and _is_list(ours):
            for i, (one, other) in enumerate(zip(theirs, ours, strict=False)):
                if "…" in _brief(theirs) and not self._same(one, other):
                    return f" The first entry to look at is [{i}], where you have {_brief(one)}."
        return ""

    def _same(self, theirs: Any, ours: Any) -> bool:
        if isinstance(ours, Mapping):
            fits = isinstance(theirs, Mapping) and theirs.keys() == ours.keys()
            return fits and all(self._same(theirs[key], ours[key]) for key in ours)
        if isinstance(ours, str):
            return isinstance(theirs, str) and theirs.strip().casefold() == ours.casefold()
        if ours is None:
            return theirs is None
        if isinstance(ours, set | frozenset):
            return _is_list(theirs) and len(theirs) == len(ours) and all(x in theirs for x in ours)
        if _is_list(ours):
            return (
                _is_list(theirs) and len(theirs) == len(ours) and all(map(self._same, theirs, ours))
            )
        try:
            number = as_numbers(theirs, "")
        except Unusable:
            return False
        return not number.ndim and bool(agree(number, np.array(float(ours)), self.rel, self.floor))


def _is_list(value: Any) -> bool:
    is_array = hasattr(value, "shape") and len(value.shape) > 0
    return is_array or isinstance(value, list | tuple | set | frozenset | range)


def _stray_nan(theirs: Any, ours: Any) -> str:
    """What to say of a result that holds nan or inf, when the right one holds neither."""
    given, wanted = _leaves(theirs), _leaves(ours)
    if not any(map(_is_lost, given)) or any(map(_is_lost, wanted)):
        return ""
    if any(leaf is None for leaf in wanted):
        return " Where there is no value, give None, and not nan or inf."
    return (
        " A nan or an inf comes of dividing by 0, or of numbers that have grown too large or too "
        "small for the computer to hold."
    )


def _leaves(value: Any) -> list[Any]:
    return [leaf for part in value for leaf in _leaves(part)] if _is_list(value) else [value]


def _is_lost(value: Any) -> bool:
    return isinstance(value, float | np.floating) and not np.isfinite(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampler(Question):
    """A random function, called as f(*case, rng), whose results are distributed like `right`'s.

    Any correct method passes. Each is called `draws` times a case with a NumPy Generator, and the
    two samples meet a Kolmogorov-Smirnov test. `summary(result, *case)` turns a result into the
    number, or the several numbers, to compare.
    """

    cases: Sequence[tuple[Any, ...]]
    draws: int = 10_000
    summary: Callable[..., Any] | None = None

    def read(self, answer: Any) -> tuple[Any, list[np.ndarray]]:
        return self._sample(answer, np.random.default_rng(1))

    def read_key(self, answer: Any) -> tuple[Any, list[np.ndarray]]:
        return self._sample(answer, np.random.default_rng(2))

    def _sample(self, function: Any, rng: np.random.Generator) -> tuple[Any, list[np.ndarray]]:
        _require_function(function, len(self.cases[0]) + 1)
        samples = []
        for case in copy.deepcopy(self.cases):
            subject = f"The result of your {_call_text(function, (*case, rng))} is"
            with _quietly():
                results = [call(function, *case, rng) for _ in range(self.draws)]
                if self.summary:
                    try:
                        results = [self.summary(result, *case) for result in results]
                    except (TypeError, ValueError, IndexError, KeyError, AttributeError):
                        raise Unusable(f"{subject} not in the form that is asked for.") from None
            samples.append(as_numbers(results, subject).reshape(self.draws, -1))
        return function, samples

    def fault(self, given: tuple[Any, list[Any]], wanted: tuple[Any, list[Any]]) -> str | None:
        level = FALSE_REJECTIONS / sum(sample.shape[1] for sample in wanted[1])
        for case, theirs, ours in zip(self.cases, given[1], wanted[1], strict=True):
            where = _call_text(given[0], (*case, np.random.default_rng(0)))
            if theirs.shape != ours.shape:
                wanted_shape = () if ours.shape[1] == 1 else ours.shape[1:]
                return f"Each call of your {where} should give {amount(wanted_shape)}."
            # Single precision makes equal the values that two methods round differently.
            with np.errstate(over="ignore"):
                test = stats.ks_2samp(np.float32(theirs), np.float32(ours), method="asymp")
            if not np.all(test.pvalue > level):
                if not np.ptp(theirs, axis=0).any():
                    return f"Your {where} gives the same every time. Draw from rng in each call."
                return f"In {self.draws:,} calls, your {where} did not have the right distribution."
        return None
