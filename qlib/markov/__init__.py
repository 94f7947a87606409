"""Markov chains in discrete and continuous time. Import them from qlib."""

from qlib.markov.continuous import CTMC as CTMC
from qlib.markov.continuous import BirthDeath as BirthDeath
from qlib.markov.discrete import DTMC as DTMC
