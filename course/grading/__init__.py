"""Marking a class's sheets."""
