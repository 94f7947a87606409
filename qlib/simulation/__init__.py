"""Playing a model out, one customer at a time. Import simulate and Engine from qlib."""
