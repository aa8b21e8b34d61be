"""Random streams that depend on a seed and on names, never on the order of work."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Stream:
    """A named stream, such as `Stream(0).child("motor", "odp", "weibull", 3)`."""

    seed: int
    path: tuple[str | int, ...] = ()

    def child(self, *names: str | int) -> "Stream":
        return Stream(self.seed, (*self.path, *names))

    @property
    def entropy(self) -> int:
        """The SHA-256 of the seed and the path, as a JSON list."""
        digest = hashlib.sha256(json.dumps([self.seed, *self.path]).encode()).digest()
        return int.from_bytes(digest, "big")

    def generator(self) -> np.random.Generator:
        """A new generator at the start of the stream."""
        return np.random.Generator(np.random.SFC64(self.entropy))
