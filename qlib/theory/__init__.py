"""Exact answers from formulas. Import them from qlib."""
