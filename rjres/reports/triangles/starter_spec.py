"""The commented spec that `rjres init` writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from string import Template
from textwrap import fill

import yaml

from rjres.errors import NotApplicableError
from rjres.files.ambiguity import Choice
from rjres.files.reader import Reading
from rjres.files.source import TriangleSource
from rjres.models.classical.analytic_odp import analytic_odp
from rjres.text import listing, printable
from rjres.triangle import Triangle

SAMPLE_NAME = "sample_motor.csv"

# The depth of the triangle's keys in samples/spec.yaml.
_INDENT = " " * 6
# More would push the rest of the spec off the screen.
_MOST_ALTERNATIVES = 12
# Time and memory grow with cells times draws, and a triangle with more cells than this has the data
# for its chains to converge on fewer draws.
_LARGE = 60 * 60
_USUAL_SAMPLER = "# sampler: {chains: 4, draws: 25000, burn_in: 1000}"
_SHORT_SAMPLER = "sampler: {draws: 10000}        # for a large triangle; 25000 gives a steadier SCR"
# Past these, simulated books gave `odp` reserves of up to six times the truth.
_MOST_ERROR, _FEWEST_DISPERSIONS = 0.3, 10
_CHALLENGERS = "challengers: [odp]             # further models, reported beside the main one"
_NO_CHALLENGERS = (
    "# challengers: [odp]           # further models. These claims are too lumpy for odp"
)
_LINE = "    # line_of_business: 4      # the Solvency II line, for the standard formula"
_PREMIUMS = (
    "    # premiums: {next_year: 26000, last_year: 24000}          # net earned, for premium risk",
    "    # unexpired: {unearned_premium: 12000, loss_ratio: 0.65}  # for the premium provision",
)


@dataclass(frozen=True)
class SpecEntry:
    """One entry under `segments`."""

    name: str
    source: TriangleSource
    readings: Sequence[Reading]
    alternatives: Sequence[Choice] = ()
    """Those passed over, which stand beside the triangle's keys."""
    companions: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """The keys of `reported`, `case_reserves` and `recoveries`."""
    currency: str = ""


def sample() -> tuple[bytes, bytes]:
    """The spec and the claims that `rjres init` writes when it is given no file."""
    folder = files("rjres") / "samples"
    return (folder / "sample.yaml").read_bytes(), (folder / SAMPLE_NAME).read_bytes()


def spec_text(entries: Sequence[SpecEntry], comments: Sequence[str] = (), table: str = "") -> str:
    """`comments` open the spec. `table` is the file of each segment's settings."""
    triangles = [reading.triangle for entry in entries for reading in entry.readings]
    first, lines = entries[0].readings[0], []
    for entry in entries:
        lines += _entry_lines(entry, has_hints=entry is entries[0], has_table=bool(table))
    template = (files("rjres") / "samples" / "spec.yaml").read_text(encoding="utf-8")
    opening = "".join(
        fill(printable(comment), 100, initial_indent="# - ", subsequent_indent="#   ") + "\n"
        for comment in comments
    )
    stems = dict.fromkeys(printable(entry.readings[0].path.stem) for entry in entries)
    is_large = max(triangle.increments.size for triangle in triangles) > _LARGE
    return (opening and f"{opening}#\n") + Template(template).substitute(
        name=_inline(f"Reserves for {listing(list(stems), most=3)}"),
        valuation_date=first.triangle.calendar.valuation_date or "2025-12-31",
        challengers=_CHALLENGERS if all(map(_suits_odp, triangles)) else _NO_CHALLENGERS,
        sampler=_SHORT_SAMPLER if is_large else _USUAL_SAMPLER,
        table=table and f"segment_table: {_inline({'path': table})}\n",
        segments="\n".join(lines),
    )


def _entry_lines(entry: SpecEntry, *, has_hints: bool, has_table: bool) -> list[str]:
    first, source = entry.readings[0], entry.source
    keys = source.model_dump(mode="json", exclude_defaults=True)
    keys = {"path": source.path, "basis": first.basis, **keys}
    own = [f"{key}: {_inline(value)}" for key, value in keys.items()]
    own += [f"# premium: {_inline(first.unused_premium)}"] if first.unused_premium else []
    own += dict.fromkeys(_alternative(c, source) for c in entry.alternatives[:_MOST_ALTERNATIVES])
    lines = [f"  - name: {_inline(entry.name)}", *([] if has_table else [_LINE]), "    triangle:"]
    lines += [_INDENT + line for line in own]
    lines += [f"    {key}: {_inline(dict(beside))}" for key, beside in entry.companions.items()]
    lines += [f"    currency: {_inline(entry.currency)}"] if entry.currency else []
    if has_hints:
        cell = map(_inline, (first.triangle.origins[0], first.triangle.developments[0]))
        lines += ["    # exclude: [{{origin: {}, development: {}}}]".format(*cell)]
        lines += _PREMIUMS if source.split_by is None and first.measure == "paid" else ()
    return lines


def _suits_odp(triangle: Triangle) -> bool:
    """Whether the chain ladder is steady: by its prediction error, and by its first column."""
    try:
        fit = analytic_odp(triangle)
    except NotApplicableError:
        return False
    assert fit.sd is not None and fit.mean is not None and fit.dispersion is not None
    is_known = triangle.increments[:-1, 0].sum() >= _FEWEST_DISPERSIONS * fit.dispersion
    return bool(is_known and fit.sd <= _MOST_ERROR * fit.mean)


def by_currency(entry: SpecEntry, *, is_alone: bool) -> list[SpecEntry]:
    """An entry for each currency, as one that is split has a single currency."""
    source, found = entry.source, []
    groups: dict[str, list[Reading]] = {}
    for reading in entry.readings:
        if reading.contents.currency:
            groups.setdefault(reading.contents.currency[1].upper(), []).append(reading)
    for currency, readings in groups.items():
        marks = dict.fromkeys(filter(None, (each.contents.currency for each in readings)))
        (column, *_), spellings = zip(*marks, strict=True)
        where = {**source.where, column: spellings if len(spellings) > 1 else spellings[0]}
        others = tuple(name for name in source.split_columns if name != column)
        own = source.model_copy(update={"where": where, "split_by": others or None})
        name = currency if is_alone else f"{entry.name} {currency}"
        found.append(replace(entry, name=name, source=own, readings=readings, currency=currency))
    return found or [entry]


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
