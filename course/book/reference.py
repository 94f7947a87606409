"""The pages of the reference, written from the docstrings of the public names."""

import inspect
import pkgutil
import re
import textwrap
from functools import cached_property
from importlib import import_module
from typing import Any, get_overloads

import qlib


def public_modules() -> list[str]:
    """A module is public if it lists its names in `__all__`."""
    inside = (info.name for info in pkgutil.walk_packages(qlib.__path__, "qlib."))
    return [
        "qlib",
        *(m for m in inside if hasattr(import_module(m), "__all__")),
        "course",
        "course.keys",
    ]


def _prose(docstring: str) -> str:
    """Docstrings are plain text: paragraphs, "name: meaning" lists, formulas and examples."""
    blocks = []
    for block in re.split(r"\n\s*\n", docstring):
        if block.startswith(">>>"):
            blocks.append(f"```pycon\n{block}\n```")
        elif block.startswith(" "):
            blocks.append(f"```text\n{textwrap.dedent(block)}\n```")
        else:
            pieces = re.split(r"(`[^`]*`)", block)
            pieces[::2] = [re.sub(r"([\\*_<>\[\]$|#{}~])", r"\\\1", text) for text in pieces[::2]]
            text = "".join(pieces)
            term = r"^([a-z][\w\\]*(?:, [a-z][\w\\]*)*): "
            blocks.append(
                re.sub(term, r"- **\1**: ", text, flags=re.M) if re.match(term, text) else text
            )
    return "\n\n".join(blocks)


def _call(name: str, thing: Any) -> str:
    """The signature without its types, which the docstring gives in words."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return name
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name not in ("self", "unnamed")]
    return f"{name}{inspect.Signature(bare)}"


def _own_doc(thing: Any) -> str:
    return _prose(inspect.getdoc(thing) or "")


def _members(kind: type) -> list[str]:
    entries = []
    ours = [base for base in kind.__mro__ if base.__module__.startswith(("qlib", "course"))]
    for name in dict.fromkeys(n for base in ours for n in vars(base) if not n.startswith("_")):
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property | cached_property):
            call = name
        elif inspect.isroutine(member):
            call = _call(name, member := getattr(kind, name))
        else:
            continue
        if doc := _own_doc(member):
            entries.append(f"`.{call}`\n: {textwrap.indent(doc, '  ').lstrip()}")
    return entries


def _entry(name: str, thing: Any, *, is_result: bool = False) -> str:
    parts = [f"## {name}"]
    if not is_result and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        parts.append(f"```python\n{_call(name, thing)}\n```")
    parts.append(_own_doc(thing))
    return "\n\n".join(parts + (_members(thing) if inspect.isclass(thing) else []))


def _results(things: list[Any]) -> list[type]:
    """The classes that these functions, and the methods of these classes, return."""
    found: list[type] = []
    for thing in filter(callable, things):
        functions = (
            [thing, *get_overloads(thing)] if inspect.isfunction(thing) else vars(thing).values()
        )
        for function in filter(inspect.isfunction, functions):
            result = function.__annotations__.get("return")
            is_public = not function.__name__.startswith("_")
            if is_public and inspect.isclass(result) and result.__module__.startswith("qlib"):
                found.append(result)
    return found


def reference_pages(modules: list[str]) -> dict[str, str]:
    """By module, its page. A name that two modules share is described under the first."""
    public = {
        m: {n: getattr(import_module(m), n) for n in import_module(m).__all__} for m in modules
    }
    exported = {id(thing) for things in public.values() for thing in things.values()}
    described: set[int] = set()
    pages = {}
    for module, things in public.items():
        parts = [f"# {module}", _own_doc(import_module(module))]
        results = [x for x in _results(list(things.values())) if id(x) not in exported]
        entries = [(name, thing, False) for name, thing in things.items()]
        for name, thing, is_result in entries + [(x.__name__, x, True) for x in results]:
            if callable(thing) and id(thing) not in described:
                described.add(id(thing))
                parts.append(_entry(name, thing, is_result=is_result))
        if len(parts) > 2:
            pages[module] = "\n\n".join(parts) + "\n"
    return pages
