"""Draws views as one HTML file that opens offline.

Each view is stored compressed, and the scripts in `assets/` draw it when it is opened. Users' text
travels only as data, and the scripts set it only as text.
"""

import base64
import hashlib
import html
import zlib
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from itertools import chain
from pathlib import Path
from string import Template

from pydantic_core import to_json

from rjres.reports.document.views import View
from rjres.reports.review.run_view import comparison_view, run_view
from rjres.reports.review.segment_view import segment_view, tail_view
from rjres.reports.web.encoding import Encoder
from rjres.results.run import RunResult, SegmentResult
from rjres.text import printable
from rjres.version import __version__

REVIEW = "review.html"

_SCRIPTS = ("elements.js", "tables.js", "charts.js", "heat_maps.js", "views.js")
"""They are joined into one module, in this order."""


def packed_segment(run: RunResult, segment: SegmentResult) -> bytes:
    """Its view as the page stores it. That has no links, and takes only `units` from the run."""
    return _packed(segment_view(run, segment), {})


def write_review(path: Path, run: RunResult, ready: Mapping[str, bytes] | None = None) -> None:
    """review.html. `ready` has what `packed_segment` has given already, by the segment's name."""
    segments = ((ready or {}).get(s.name) or segment_view(run, s) for s in run.segments)
    write_views(path, run_view(run), [segment.name for segment in run.segments], segments)


def write_tail_review(path: Path, run: RunResult) -> None:
    """The page of `compare-tails`."""
    segments = (tail_view(run, segment) for segment in run.segments)
    write_views(path, comparison_view(run), [segment.name for segment in run.segments], segments)


def write_views(
    path: Path, first: View, titles: Sequence[str], views: Iterable[View | bytes]
) -> None:
    """The `first` view links to the others, which have those `titles`. One is held at a time."""
    library = _asset("echarts/echarts.min.js")
    script = "\n".join(_asset(f"assets/{name}") for name in _SCRIPTS)
    parts = {
        "title": html.escape(printable(first.title)),
        "version": __version__,
        "style": _asset("assets/page.css"),
        "hashes": " ".join(map(_hash_source, (library, script))),
        "licences": html.escape(_asset("echarts/LICENSES.txt")),
        "library": library,
        "script": script,
    }
    head, foot = map(Template, _asset("assets/page.html").split("$views\n"))
    numbers = {title: number for number, title in enumerate(titles, 1)}
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(head.substitute(parts))
        for number, view in enumerate(chain([first], views)):
            content = view if isinstance(view, bytes) else _packed(view, numbers)
            packed = base64.b64encode(content).decode()
            file.write(f'<script type="text/plain" id="view-{number}">{packed}</script>\n')
        file.write(foot.substitute(parts))


def _packed(view: View, numbers: Mapping[str, int]) -> bytes:
    return zlib.compress(to_json(Encoder(view.unit, numbers).view(view), inf_nan_mode="null"), 4)


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _hash_source(script: str) -> str:
    """What lets that script, and no other, past the page's Content-Security-Policy."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
