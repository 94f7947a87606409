"""`python -m course` is the same as `qcourse`."""

from course.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
