"""The manual names every key of results.json."""

import re
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

from rjres.results.run import RunResult
from tests.support import ROOT


def keys_of(kind):
    if is_dataclass(kind):
        hints = get_type_hints(kind)
        for field in fields(kind):
            yield field.name
            yield from keys_of(hints[field.name])
    for inner in get_args(kind):
        yield from keys_of(inner)


def test_the_manual_names_every_key(results):
    page = (
        (ROOT / "docs/reference/outputs.md")
        .read_text(encoding="utf-8")
        .partition("## results.json")[2]
    )
    keys = {*keys_of(RunResult), *results, *results["templates"][0]}
    assert len(keys) > 150
    assert keys - set(re.findall(r"[`.](\w+)`", page)) == set()
