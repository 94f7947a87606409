"""The ways in which qlib refuses. Each message quotes the value, the rule and the remedy."""

__all__ = [
    "EstimateWarning",
    "InvalidInput",
    "NoFormula",
    "NoSteadyState",
    "QueueingError",
    "TooLarge",
    "Undetermined",
]


class QueueingError(ValueError):
    """The base of every refusal."""


class InvalidInput(QueueingError):
    """An argument makes no sense, such as a negative rate."""


class NoSteadyState(QueueingError):
    """The system never settles, or where it settles depends on how it starts."""


class NoFormula(QueueingError):
    """The system has a steady state, but qlib knows no exact formula for it."""


class Undetermined(QueueingError):
    """The theory or the record does not fix the measure that was asked for."""


class TooLarge(QueueingError):
    """The work is past one of qlib's stated limits."""


class EstimateWarning(UserWarning):
    """An interval should not be trusted: the run is too short, or it has no steady state."""
