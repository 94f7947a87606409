"""The refusal of the teaching layer."""


class CourseError(ValueError):
    """Something that the user can put right. The message says what, and how."""
