"""Markov chains in discrete and continuous time."""

from qlib.markov.continuous import CTMC, BirthDeath
from qlib.markov.discrete import DTMC

__all__ = ["CTMC", "DTMC", "BirthDeath"]
