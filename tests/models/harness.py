"""Runs a model's chains for tests, and plants faults in its kernels."""

import importlib
import inspect
from dataclasses import dataclass

import numpy as np

from rjres.fitting.pooling import Pool
from rjres.mcmc.diagnostics import mcse_mean
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import Chain, ChainRequest, Description, Fit
from rjres.models.registry import MODELS
from rjres.models.settings import Settings, Tail
from rjres.triangle import SegmentData

CHAINS = 4


@dataclass(frozen=True)
class Ran:
    fit: Fit
    pooled: Chain
    description: Description

    def table(self, name):
        return next(table.rows for table in self.description.tables if table.name == name)

    @property
    def warnings(self):
        return " ".join(map(str, (*self.fit.warnings, *self.description.warnings)))


def fit_model(name, triangle, extra=0, curve=None, dispersion=None, **options):
    model = MODELS[name]
    tail = Tail(extra_periods=extra, curve=curve or next(iter(model.curves), "auto"))
    chosen = model.options(**options) if model.options or options else None
    settings = Settings(tail=tail, dispersion=dispersion, options=chosen)
    model.check(settings)
    return model.fit(SegmentData(triangle), settings)


def run_model(name, triangle, draws=2500, extra=0, curve=None, **options):
    """`draws` are per chain."""
    fit = fit_model(name, triangle, extra, curve, **options)
    curve, pool = curve or next(iter(MODELS[name].curves), None), Pool(CHAINS * draws)
    for chain in range(CHAINS):
        request = ChainRequest(Stream(0).child(chain), curve, draws, burn_in=min(draws, 1000))
        pool.add(fit.sample(request), chain * draws + np.arange(draws))
    pooled = pool.chain()
    return Ran(fit, pooled, fit.describe(curve, pooled))


def errors(draws, exact, exact_error=0.0):
    """How many standard errors the draws' mean lies from the exact one."""
    draws = np.asarray(draws, dtype=float).reshape(CHAINS, -1)
    if draws.min() == draws.max():
        return abs(draws.flat[0] - exact) * draws.size
    return abs(draws.mean() - exact) / np.hypot(mcse_mean(draws), exact_error)


def with_fault(module, right, wrong):
    """The module's functions, uncompiled, with one piece of it or of its imports replaced."""
    replaced = []
    names = _uncompiled(module, right, wrong, replaced)
    assert sum(replaced) == 1, f"{right!r} occurs {sum(replaced)} times"
    return names


def _uncompiled(module, right, wrong, replaced):
    source, names = inspect.getsource(module), {"__name__": module.__name__}
    replaced.append(source.count(right))
    exec(compile(source.replace(right, wrong), module.__file__, "exec"), names)
    imported = {module.__name__: names}
    for name, function in list(names.items()):
        if hasattr(function, "py_func"):
            home = function.py_func.__module__
            if home not in imported:
                imported[home] = _uncompiled(importlib.import_module(home), right, wrong, replaced)
            names[name] = function.py_func if home == module.__name__ else imported[home][name]
    return names
