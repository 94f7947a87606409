"""For authors: running notebooks, tidying them and making the sheets."""
