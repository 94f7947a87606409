"""The projects of the course, each a model of its own on the event engine."""
