"""Turns the lines of keys.yaml into specs."""

import copy
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from rjres.spec.keys import Spec

BASE = {
    "output": "out",
    "sampler.chains": 2,
    "sampler.draws": 300,
    "sampler.burn_in": 50,
    "tail.curve": "exponential",
    "segments.name": "motor",
    "triangle.path": "paid.csv",
    "triangle.basis": "cumulative",
}
UNSTATED = object()
SCHEMA = Spec.model_json_schema()
OTHER_TRIANGLES = (
    *("reported", "case_reserves", "tail.benchmark", "recoveries"),
    *("net.triangle", "net.reported", "net.case_reserves", "net.recoveries"),
)
"""The blocks that take the keys of `triangle`."""
NET_JUDGEMENTS = ("large_losses.", "selected.", "factors.")
"""The blocks that `net` has too."""
_ENTRIES = {
    "loads": ([{}], 0),
    "omit": ([{}], 0),
    "exclude": ([{}], 0),
    "large_losses": ([{}], 0),
    "selected": ({2025: {}}, 2025),
}
"""Blocks that hold entries, with the one entry that an example fills."""


@dataclass(frozen=True)
class Example:
    key: str
    values: list
    given: dict = field(default_factory=dict)
    moves: str | None = "reserve.mean"
    to: object = UNSTATED

    def keys(self, *value):
        """By dotted name, with the example's key at this value or left as it was."""
        return BASE | self.given | dict(zip([self.key], value, strict=False))


def read_examples():
    lines = yaml.safe_load(Path(__file__).with_name("keys.yaml").read_bytes())
    return [
        Example(key, line.pop("each") if "each" in line else [line.pop("set")], **line)
        for key, found in lines.items()
        for line in (found if isinstance(found, list) else [found])
    ]


def spec_of(keys, in_segment=()):
    """A key goes at the top if it may, unless it is `in_segment` or starts with `segments.`."""
    spec = {"segments": [{}]}
    for name, value in keys.items():
        if name == "segments.1":
            spec["segments"].append(value)
            continue
        *path, last = name.removeprefix("segments.").split(".")
        on_top = name.partition(".")[0] in SCHEMA["properties"].keys() - {"segments"}
        block = spec if on_top and name not in in_segment else spec["segments"][0]
        for step in path:
            empty, entry = _ENTRIES.get(step if last != "threshold" else "", ({}, None))
            block = block.setdefault(step, copy.deepcopy(empty))
            block = block if entry is None else block[entry]
        if value is not None:
            block[last] = copy.deepcopy(value)
    return spec


def write(folder, keys, in_segment=()):
    path = folder / "spec.yaml"
    path.write_text(yaml.safe_dump(spec_of(keys, in_segment)), encoding="utf-8")
    return path


EXAMPLES = read_examples()
