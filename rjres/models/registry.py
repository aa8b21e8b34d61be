"""The models by name. Each is a package whose `__init__` defines `MODEL`."""

from importlib import import_module

from rjres.models.protocol import Model

_NAMES = (
    "odp",
    "piecewise",
    "lognormal",
    "shifted_lognormal",
    "dynamic",
)  # fmt: skip

MODELS: dict[str, Model] = {name: import_module(f"rjres.models.{name}").MODEL for name in _NAMES}

OPTIONAL_KEYS = frozenset(key for model in MODELS.values() for key in model.honours)
"""The spec keys that only some models use."""
