"""Smooth curves of simulated distributions."""

import numpy as np

from rjres.reports.document.charts import Plot, Series
from rjres.results.figures import Histogram
from rjres.results.run import SegmentResult

_POINTS = 140
"""About one for each two points of a chart's width, so that the shading is solid."""
_KERNEL_BINS = (0.7, 1.6)
"""A narrower kernel shows each bin as a bump. Poisson amounts, which some bins catch more of than
others, need the wider one."""
_QUARTILES_APART = 1.349
"""In a normal distribution, in standard deviations."""


def density(name: str, histogram: Histogram, draws: int, style: str = "line") -> Series:
    """The histogram under a Gaussian kernel. It is empty if every draw is the same."""
    edges, shares = np.array(histogram.edges), np.array(histogram.shares)
    if (bin_width := edges[1] - edges[0]) <= 0:
        return Series(name, (), ())
    centres = (edges[:-1] + edges[1:]) / 2
    low, high = np.interp([0.25, 0.75], np.cumsum([histogram.below, *shares]), edges)
    spread = (high - low) / _QUARTILES_APART
    # The normal reference rule for a bandwidth, or more to hide the bins.
    floor = np.clip(spread / 4, *(bins * bin_width for bins in _KERNEL_BINS))
    bandwidth = max(1.06 * spread * max(draws, 1) ** -0.2, floor)
    # The kernel adds its own variance, so the bins are drawn in by as much.
    mean = np.average(centres, weights=shares)
    variance = np.average((centres - mean) ** 2, weights=shares)
    centres = mean + (centres - mean) * np.sqrt(max(1 - bandwidth**2 / (variance or 1), 0))
    x = np.linspace(edges[0], edges[-1], _POINTS)
    kernel = np.exp(-0.5 * ((x[:, None] - centres) / bandwidth) ** 2)
    y = kernel @ shares / (bandwidth * np.sqrt(2 * np.pi))
    return Series(name, x.tolist(), y.tolist(), style)


def model_densities(segment: SegmentResult) -> list[Series]:
    """The main model's, shaded, and then the challengers'."""
    return [
        density(r.model, r.reserve.histogram, r.reserve.draws, "filled" if r is segment else "line")
        for r in (segment, *segment.challengers)
        if r.reserve
    ]


def distributions(segment: SegmentResult, title: str, figure: str) -> Plot:
    """Each model's distribution of the `figure`, and the bootstrap's."""
    series = model_densities(segment)
    if segment.benchmarks and (drawn := segment.benchmarks.bootstrap).histogram:
        name = "bootstrap, no tail" if segment.extra_periods else "bootstrap"
        series.append(density(name, drawn.histogram, drawn.draws))
    return Plot(title, figure, "", [each for each in series if each.x])
