"""Which segments are added together, and at what correlation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.seeding import Stream
from rjres.solvency.lines import SEGMENT_OF_LINE, RiskSegment, correlation
from rjres.solvency.settings import PortfolioSettings


@dataclass(frozen=True)
class Group:
    """Parts to be added: segments by name, or other groups."""

    name: str
    parts: tuple["Group | str", ...]
    correlation: float | Floats
    """For every pair, or a matrix."""

    @property
    def moves_together(self) -> bool:
        return len(self.parts) == 1 or bool(np.all(self.correlation == 1))


@dataclass(frozen=True)
class Dependence:
    total: Group
    modules: tuple[Group, ...]
    description: str


def dependence(
    lines: Mapping[str, int | None], settings: PortfolioSettings, spec_order: Sequence[str]
) -> Dependence:
    """`lines` holds the segments to add. Parts are put in order of name, whatever the spec's."""
    names = tuple(sorted(lines))
    if settings.correlation is None:
        return _regulation(lines, settings.health_correlation or 0.0)
    if isinstance(settings.correlation, list):
        place = {name: n for n, name in enumerate(settings.segments or spec_order)}
        rows = [place[name] for name in names]
        matrix = np.array(settings.correlation)[np.ix_(rows, rows)]
        return Dependence(Group("total", names, matrix), (), "The spec's correlation matrix.")
    words = f"A correlation of {settings.correlation:g} between every two segments."
    return Dependence(Group("total", names, settings.correlation), (), words)


def _regulation(lines: Mapping[str, int | None], health_correlation: float) -> Dependence:
    """Segments of one line move together, as the regulation adds their volumes."""
    by_line: dict[RiskSegment | None, list[str]] = {}
    for name, line in sorted(lines.items()):
        by_line.setdefault(None if line is None else SEGMENT_OF_LINE[line], []).append(name)
    modules = []
    for module in ("non_life", "health"):
        held = sorted((s for s in by_line if s and s.module == module), key=lambda s: s.number)
        if held:
            parts = tuple(Group(s.name, tuple(by_line[s]), 1.0) for s in held)
            matrix = np.array([[correlation(a, b) for a in held] for b in held])
            modules.append(Group(module, parts, matrix))
    classified = [Group("classified", tuple(modules), health_correlation)] if modules else []
    unclassified = [Group("unclassified", tuple(by_line[None]), 1.0)] if None in by_line else []
    words = "The standard formula's correlations between lines, and 1 within a line."
    if len(modules) == 2:
        words += f" Health is aggregated apart, and joined at {health_correlation:g}."
    if unclassified:
        words += " Segments without a line of business are added with no diversification."
    return Dependence(
        Group("total", (*classified, *unclassified), 1.0), (*modules, *unclassified), words
    )


def segments_in(part: Group | str) -> list[str]:
    """The names of its segments, at any depth."""
    return [part] if isinstance(part, str) else [m for p in part.parts for m in segments_in(p)]


def is_reordered(part: Group | str) -> bool:
    """Whether any of its segments, at any depth, do not move together."""
    return isinstance(part, Group) and (
        not part.moves_together or any(map(is_reordered, part.parts))
    )


def by_formula(part: Group | str, capital: Mapping[str, float]) -> float:
    """The square root of the sum of correlation × capital × capital, group by group."""
    if isinstance(part, str):
        return capital[part]
    amounts = np.array([by_formula(p, capital) for p in part.parts])
    if isinstance(part.correlation, np.ndarray):
        return math.sqrt(max(amounts @ part.correlation @ amounts, 0))
    shared = part.correlation
    return math.sqrt(shared * amounts.sum() ** 2 + (1 - shared) * (amounts @ amounts))


@dataclass(frozen=True)
class Reordering:
    """Adds simulations after giving them the ranks of correlated normals (Iman and Conover)."""

    load: Callable[[str], Floats]
    """A segment's quantities × draws, each row in rising order."""
    draws: int
    stream: Stream
    seen: Callable[[Group, Floats], None] | None = None
    """Is shown each group's total."""

    def total(self, part: Group | str) -> Floats:
        """Quantities × draws, each row in rising order. One segment is held at a time."""
        if isinstance(part, str):
            return self.load(part)
        scores = self._scores(part)
        total = np.zeros((1, self.draws))
        for n, inner in enumerate(part.parts):
            amounts = self.total(inner)
            if scores is not None:
                amounts[:, np.argsort(scores(n))] = amounts.copy()
            total = total + amounts
        if scores is not None:
            total = np.sort(total, axis=1)
        if self.seen:
            self.seen(part, total)
        return total

    def _scores(self, group: Group) -> Callable[[int], Floats] | None:
        """Each part's normal scores; None when the parts move together."""
        shared = group.correlation
        if group.moves_together:
            return None
        stream = self.stream.child(group.name)
        if isinstance(shared, np.ndarray):
            # The symmetric root is unique, and exists for a singular matrix too.
            values, vectors = np.linalg.eigh(shared)
            root = ((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T).astype(np.float32)
            normals = stream.generator().standard_normal((len(root), self.draws), np.float32)
            return lambda n: root[n] @ normals
        common = math.sqrt(shared) * stream.generator().standard_normal(self.draws)
        own = math.sqrt(1 - shared)
        return lambda n: common + own * stream.child(n).generator().standard_normal(self.draws)
