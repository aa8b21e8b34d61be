"""The model set up on one triangle."""

from collections import defaultdict

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.lanes import new_lanes
from rjres.mcmc.seeding import Stream
from rjres.models.common.cells import new_totals
from rjres.models.odp.chain import Walker
from rjres.models.odp.description import describe, tail_workings
from rjres.models.odp.draw_block import DrawBlock
from rjres.models.odp.estimates import estimate
from rjres.models.odp.posterior import Posterior
from rjres.models.odp.process import new_workspace, simulate
from rjres.models.odp.scores import score_curves
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.triangle import Triangle

_THINNED = 1250
"""About how many draws of a chain serve for the fitted means and the horizon."""
_R2_STRIDE = 4
"""The curves' R² differ so little that a thinner sample would let the seed choose among them."""


def fit(triangle: Triangle, settings: Settings, anchor: "OdpFit | None" = None) -> "OdpFit":
    """With an `anchor`, keep that earlier fit's prior means, φ, signs and range of k."""
    if anchor is None:
        return OdpFit(triangle, settings, estimate(triangle, settings))
    return OdpFit(triangle, settings, anchor.estimates.extended(triangle))


class OdpFit(Posterior):
    """The posterior, with what the protocol asks of a fit."""

    def sample(self, request: ChainRequest) -> Chain:
        curve, draws, stream = str(request.curve), request.draws, request.stream
        walker = Walker(stream.generator(), self.data, self.proposal(curve), self.steps(curve))
        walker.burn_in(request.burn_in)
        extra_periods = self.settings.tail.periods
        totals = new_totals(
            self.triangle, extra_periods, draws if request.cells else 0, request.tally
        )
        space = new_workspace(self.future, totals.cell_sums.shape)
        streams = stream.child("totals").generator(), stream.child("cells").generator()
        lanes = new_lanes(streams[1])
        reserve, k, parameters = np.empty(draws), np.empty(draws, np.int16), np.empty((2, draws))
        stride = max(1, draws // _THINNED)
        thinned, fits, vectors = [], [], defaultdict(list)
        for start, block in walker.blocks(draws):
            simulate(streams, self.future, block, space, lanes, reserve, totals, start)
            part = slice(start, start + len(block.k))
            k[part], parameters[:, part] = block.k, block.parameters[:, :2].T
            thinned.append(block.part(np.arange(-start % stride, len(block.k), stride)))
            fits.append(self._adjusted_r2(block.part(np.s_[::_R2_STRIDE])))
            if request.vectors:
                for name, values in zip(("row", "column"), self.in_full(block), strict=True):
                    vectors[name].append(values)
        sample = DrawBlock(*(np.concatenate(arrays) for arrays in zip(*thinned, strict=True)))
        rows, columns = self.in_full(sample, signed=True)
        adjusted_r2 = np.concatenate(fits)
        return Chain(
            reserve=reserve,
            parameters={"k": k, "alpha": parameters[0], "beta": parameters[1]},
            fitted=rows.T @ columns / len(rows),
            cells=totals if request.cells else None,
            acceptance=walker.acceptance,
            adjusted_r2=None if np.isnan(adjusted_r2).any() else adjusted_r2,
            vectors={name: np.concatenate(parts) for name, parts in vectors.items()},
            workings=tail_workings(self, sample),
        )

    def _adjusted_r2(self, block: DrawBlock) -> Floats:
        """The paper's section 4.2, with p = k + 2 + I counted over the rows and columns fitted."""
        counts, used = self.counts
        rows, columns = block.rows, block.columns[:, : counts.shape[1]]
        cells = int(used.sum())
        total = cells * counts[used].var()
        free = np.concatenate([[0], np.cumsum(used.any(axis=0))])[self.free[block.k - 1]]
        freedom = cells - (free + 1 + int(used.any(axis=1).sum())) - 1
        if freedom.min() <= 0 or total <= 0:
            return np.full(len(rows), np.nan)
        squares = (rows**2 @ used.astype(float)) * columns - rows @ (2 * counts)
        residual = np.sum(counts**2) + np.einsum("nj,nj->n", squares, columns)
        return 1 - residual / total * (cells - 1) / freedom

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        return describe(self, str(curve), pooled)

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        return score_curves(self, stream)
