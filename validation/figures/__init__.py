"""The manual's measured figures: stored by a benchmark, and written into the pages from there.

A benchmark calls `store(topic, result)`, which writes docs/figures/TOPIC.json. A page marks where
an entry goes, on lines of its own for a table or inside a sentence for one figure:

    <!-- TOPIC.ENTRY -->whatever is here is replaced<!-- end -->

An entry is a string, or a table as a list of rows with the header first. They are the stored
result's own entries, unless this folder has a module TOPIC.py: then they are what its `entries()`
gives, from `stored(topic)` or from any other stored file. `make docs` rewrites the pages.
"""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from validation import ROOT

Entry = str | Sequence[Sequence[object]] | None
"""None for one that has not been measured."""

FOLDER = ROOT / "docs/figures"
_OPENING = r"<!-- (\w+)\.(\w+) -->"
_MARKED = re.compile(rf"{_OPENING}((?:(?!<!--).)*)<!-- end -->", re.DOTALL)


def pages() -> list[Path]:
    """Every page of the manual, and the benchmarks' own page."""
    patterns = ("README.md", "docs/**/*.md", "benchmarks/README.md")
    return [page for pattern in patterns for page in sorted(ROOT.glob(pattern))]


def stored(topic: str) -> dict[str, Any]:
    """The topic's stored result; empty if it has none."""
    path = FOLDER / f"{topic}.json"
    return json.loads(path.read_bytes()) if path.exists() else {}


def store(topic: str, result: Mapping[str, Any]) -> None:
    """Keep these entries, with the topic's others, and rewrite the pages that show them."""
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
        for key, value in (stored(topic) | dict(result)).items()
    )
    _write(FOLDER / f"{topic}.json", "{\n" + ",\n".join(lines) + "\n}\n")
    _entries.cache_clear()
    rewrite_pages(topic)


def rewrite_pages(only: str | None = None) -> None:
    """Bring every page up to date, for one topic or for all."""
    for page in pages():
        text = page.read_text(encoding="utf-8")
        if (fresh := rewritten(text, only)) != text:
            _write(page, fresh)
            print(f"Rewrote {page.relative_to(ROOT)}")


def rewritten(text: str, only: str | None = None) -> str:
    """The page with each marked place filled from its stored result."""

    def fill(match: re.Match[str]) -> str:
        topic, name, _ = match.groups()
        if only not in (None, topic):
            return match[0]
        if name not in _entries(topic):
            raise LookupError(f"No stored result has {topic}.{name}. Run its benchmark.")
        entry = _entries(topic)[name]
        starts_line = not text[: match.start()].rpartition("\n")[2].strip(" -")
        if entry is None:
            entry = "\nNot measured.\n" if starts_line else "(not measured)"
        elif not isinstance(entry, str):
            entry = f"\n{_table(entry)}\n"
        elif starts_line:
            raise ValueError(f"{topic}.{name} starts a line, which ends a Markdown paragraph.")
        return f"<!-- {topic}.{name} -->{entry}<!-- end -->"

    if len(re.findall(_OPENING, text)) != len(_MARKED.findall(text)):
        raise ValueError("A marked figure lacks its <!-- end -->.")
    return _MARKED.sub(fill, text)


@cache
def _entries(topic: str) -> Mapping[str, Entry]:
    if Path(__file__).with_name(f"{topic}.py").exists():
        return import_module(f"{__name__}.{topic}").entries()
    return stored(topic)


def _table(rows: Sequence[Sequence[object]]) -> str:
    header, *body = ([str(cell).replace("|", r"\|") for cell in row] for row in rows)
    numeric = [
        all(re.fullmatch(r"[\d\s.,%±+−×-]*", cell) for cell in column)
        for column in zip(*body, strict=True)
    ]
    rule = ["---:" if right and n else "---" for n, right in enumerate(numeric)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
