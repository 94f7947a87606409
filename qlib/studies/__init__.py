"""The projects of the course, each built on the public engine as a student could build it."""
