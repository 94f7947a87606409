"""A number with its confidence interval."""

import math
from dataclasses import dataclass

from scipy import special

from qlib.tables import rounded


@dataclass(frozen=True, repr=False)
class Estimate:
    """A `mean`, and an interval from `low` to `high` that should cover the truth with the stated
    `confidence`. `caution` says why not to trust the interval, and is empty when nothing does.

    >>> estimate = Estimate(mean=5.0312, low=4.82, high=5.2424, confidence=0.95)
    >>> estimate
    5.03 ± 0.21 (95% confidence)
    >>> 5 in estimate
    True
    """

    mean: float
    low: float
    high: float
    confidence: float
    caution: str = ""

    @property
    def half_width(self) -> float:
        """Half the length of the interval."""
        return (self.high - self.low) / 2

    def __contains__(self, value: float) -> bool:
        slack = 1e-9 * abs(self.mean)  # an interval of no width must survive rounding
        return bool(self.low - slack <= value <= self.high + slack)

    def __str__(self) -> str:
        """The mean and the interval, to the digits that the interval supports."""
        if not 1e-9 * abs(self.mean) < self.half_width < math.inf:
            return f"{rounded(self.mean)} ± {'∞' if self.half_width == math.inf else 0}"
        places = max(0, 1 - math.floor(math.log10(self.half_width)))
        mean, low, high, half = (
            f"{x:.{places}f}" for x in (self.mean, self.low, self.high, self.half_width)
        )
        is_centred = abs(self.low + self.half_width - self.mean) < 0.05 * self.half_width
        return f"{mean} ± {half}" if is_centred else f"{mean} ({low} to {high})"

    def __repr__(self) -> str:
        caution = f"\nCaution: {self.caution}" if self.caution else ""
        return f"{self} ({100 * self.confidence:.4g}% confidence){caution}"


def t_quantile(confidence: float, degrees: int) -> float:
    """How many standard errors a two-sided t interval reaches each way."""
    return float(special.stdtrit(degrees, (1 + confidence) / 2))
