"""The commented spec that `rjres init` writes."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template
from textwrap import fill

import yaml

from rjres.files.ambiguity import Choice
from rjres.files.reader import Reading
from rjres.files.source import TriangleSource
from rjres.text import printable

SAMPLE_NAME = "taylor_ashe_incremental.csv"

# The depth of the triangle's keys in samples/spec.yaml.
_INDENT = " " * 6
# More would push the rest of the spec off the screen.
_MOST_ALTERNATIVES = 12
# Time and memory grow with cells times draws, and a triangle with more cells than this has the data
# for its chains to converge on fewer draws.
_LARGE = 60 * 60
_USUAL_SAMPLER = "# sampler: {chains: 4, draws: 25000, burn_in: 1000}"
_SHORT_SAMPLER = "sampler: {draws: 10000}        # for a large triangle; 25000 gives a steadier SCR"


def sample_triangle() -> bytes:
    """The file that `rjres init` writes when it is given none."""
    return (files("rjres") / "samples" / SAMPLE_NAME).read_bytes()


def spec_text(
    source: TriangleSource,
    readings: Sequence[Reading],
    comments: Sequence[str] = (),
    alternatives: Sequence[Choice] = (),
    companions: Mapping[str, Mapping[str, object]] | None = None,
) -> str:
    """`comments` open the spec. The `alternatives` passed over stand beside the triangle's keys.

    `companions` holds the keys of `reported` or `case_reserves`.
    """
    first = readings[0]
    remarks = [f"# premium: {_inline(first.unused_premium)}"] if first.unused_premium else []
    beside = [f"    {key}: {_inline(dict(own))}" for key, own in (companions or {}).items()]
    blocks: list[str] = []
    segments = _by_currency(source, readings)
    for currency, own in segments.items():
        keys = own.model_dump(mode="json", exclude_defaults=True)
        keys = {"path": source.path, "basis": first.basis, **keys}
        lines = [f"{key}: {_inline(value)}" for key, value in keys.items()]
        if blocks:
            blocks += [f"  - name: {_inline(currency)}", "    triangle:"]
        else:
            lines += remarks
        lines += dict.fromkeys(_alternative(c, own) for c in alternatives[:_MOST_ALTERNATIVES])
        blocks += [*(_INDENT + line for line in lines), *beside]
        blocks += [f"    currency: {_inline(currency)}"] if currency else []
    day = first.triangle.calendar.valuation_date
    template = (files("rjres") / "samples" / "spec.yaml").read_text(encoding="utf-8")
    opening = "".join(
        fill(printable(comment), 100, initial_indent="# - ", subsequent_indent="#   ") + "\n"
        for comment in comments
    )
    return (opening and f"{opening}#\n") + Template(template).substitute(
        name=_inline(f"Reserves for {printable(first.path.stem)}"),
        valuation_date=day or "2025-12-31",
        segment=_inline(next(iter(segments)) or printable(first.path.stem)[:60]),
        triangle="\n".join(blocks),
        sampler=_SHORT_SAMPLER if first.triangle.increments.size > _LARGE else _USUAL_SAMPLER,
        origin=_inline(first.triangle.origins[0]),
        development=_inline(first.triangle.developments[0]),
    )


def _by_currency(source: TriangleSource, readings: Sequence[Reading]) -> dict[str, TriangleSource]:
    """The keys of each currency's segment. One that is split has a single currency."""
    sources: dict[str, TriangleSource] = {}
    spellings: dict[str, list[str]] = {}
    for column, currency in dict.fromkeys(filter(None, (r.contents.currency for r in readings))):
        own = spellings.setdefault(currency.upper(), [])
        own.append(currency)
        where = {**source.where, column: tuple(own) if len(own) > 1 else currency}
        others = tuple(name for name in source.split_columns if name != column)
        sources[currency.upper()] = source.model_copy(
            update={"where": where, "split_by": others or None}
        )
    return sources or {"": source}


def choice_text(keys: Mapping[str, object]) -> str:
    """Keys as a spec would have them, on one line."""
    return ", ".join(f"{key}: {_inline(value)}" for key, value in keys.items())


def _alternative(choice: Choice, source: TriangleSource) -> str:
    """It would replace the segment's `where`, so it keeps the other filters."""
    keys = dict(choice.keys)
    if isinstance(where := keys.get("where"), dict):
        keys["where"] = {**source.where, **where}
    is_titled = (
        choice.title and choice.title not in choice.keys.values() and "where" not in choice.keys
    )
    return printable(f"# Or {choice_text(keys)}{f' ({choice.title})' if is_titled else ''}")


def _inline(value: object) -> str:
    """One line of YAML. Inside a list, text is quoted wherever a flow collection would need it."""
    if isinstance(value, tuple):
        value = list(value)
    if isinstance(value, str) and value.isascii() and value.isdecimal() and value[0] != "0":
        return value
    style = '"' if isinstance(value, str) and not value.isprintable() else None
    text = yaml.safe_dump(
        [value], default_flow_style=True, default_style=style, allow_unicode=True, width=10**9
    )
    return text.strip()[1:-1]
