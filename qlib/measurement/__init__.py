"""Records of what happened, and the measures that follow from them. Import these from qlib."""
