"""The pages of the reference, written from the docstrings of the public names."""

import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterable, Iterator
from functools import cached_property
from importlib import import_module
from typing import Any, get_args, get_overloads, get_type_hints

import qlib

RESULTS = """## Results

What the names above give back. There is no need to make or import these."""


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


def _ancestors(kind: type) -> list[type]:
    return [base for base in kind.__mro__ if base.__module__.startswith(("qlib", "course"))]


def _members(kind: type, described: list[Any]) -> list[str]:
    """What a class adds to the nearest of its ancestors that has an entry of its own."""
    parent = next((base for base in _ancestors(kind)[1:] if base in described), None)
    own = [base for base in _ancestors(kind) if not (parent and issubclass(parent, base))]
    entries = [f"It is a kind of `{parent.__name__}`."] if parent else []
    for name in dict.fromkeys(n for base in own for n in vars(base) if not n.startswith("_")):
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


def _entry(name: str, thing: Any, described: list[Any], *, is_result: bool = False) -> str:
    parts = [f"{'###' if is_result else '##'} {name}"]
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    if not (is_result or is_error or inspect.isabstract(thing) or thing is qlib.Measures):
        parts.append(f"```python\n{_call(name, thing)}\n```")
    parts.append(_own_doc(thing))
    return "\n\n".join(parts + (_members(thing, described) if inspect.isclass(thing) else []))


def _given_by(thing: Any) -> Iterator[Any]:
    """The types that a function returns, or that a class's fields, properties and methods give."""
    if inspect.isfunction(thing):
        for function in (thing, *get_overloads(thing)):
            yield function.__annotations__.get("return")
    elif isinstance(thing, property):
        yield from _given_by(thing.fget)
    elif isinstance(thing, cached_property):
        yield from _given_by(thing.func)
    elif inspect.isclass(thing):
        yield from getattr(thing, "__orig_bases__", ())[1:]  # what a tuple of results holds
        yield from (kind for name, kind in get_type_hints(thing).items() if name[0] != "_")
        for base in _ancestors(thing):
            for name, member in vars(base).items():
                if name[0] != "_" or name == "__getitem__":
                    yield from _given_by(member)


def _results(things: Iterable[Any], known: list[Any]) -> list[type]:
    """The classes that using these things can lead to, directly or not, less those `known`."""
    found: list[type] = []
    queue = [kind for thing in things for kind in _given_by(thing)]
    for kind in queue:
        queue += get_args(kind)
        is_ours = inspect.isclass(kind) and kind.__module__.startswith("qlib")
        if is_ours and kind not in [*known, *found]:
            found.append(kind)
            queue += _given_by(kind)
    return found


def reference_pages(modules: list[str]) -> dict[str, str]:
    """By module, its page. A name that two modules share is described under the first."""
    public = {
        m: {n: x for n in import_module(m).__all__ if callable(x := getattr(import_module(m), n))}
        for m in modules
    }
    described = [thing for things in public.values() for thing in things.values()]
    shown: list[Any] = []
    pages = {}
    for module, things in public.items():
        described += (results := _results(things.values(), described))
        parts = [_entry(name, x, described) for name, x in things.items() if x not in shown]
        shown += things.values()
        if results:
            parts += [RESULTS, *(_entry(x.__name__, x, described, is_result=True) for x in results)]
        if parts:
            page = [f"# {module}", _own_doc(import_module(module)), *parts]
            pages[module] = "\n\n".join(page) + "\n"
    return pages
