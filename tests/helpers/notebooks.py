"""Finding the course's notebooks, so that a new one is tested without being listed."""

from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]


def paths(*folders):
    return [path for folder in folders for path in sorted((ROOT / folder).glob("*.ipynb"))]


def each(*folders):
    found = paths(*folders)
    return pytest.mark.parametrize("path", found, ids=[f"{p.parent.name}/{p.stem}" for p in found])


def read(path):
    return nbformat.read(path, as_version=4)


def shown(cell):
    """The plain text of a cell's outputs."""
    texts = (o.get("text") or o.get("data", {}).get("text/plain", "") for o in cell.outputs)
    return "".join(texts)
