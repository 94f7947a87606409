"""Random numbers, and what is made from them. Import the distributions from qlib."""

from qlib.randomness.congruential import Congruential, LaggedAdditive, randu

__all__ = ["Congruential", "LaggedAdditive", "randu"]
