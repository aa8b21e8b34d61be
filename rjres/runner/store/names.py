"""File names for segments."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_MOST_CHARACTERS = 60
"""Leaves room for the output folder within the 260 characters of a Windows path."""


def file_stems(names: Sequence[str]) -> dict[str, str]:
    """A name as it is if every system takes it, else a cleaned one with a hash of the name."""
    cleaned = {name: _cleaned(name) for name in names}
    uses = Counter(stem.casefold() for name, stem in cleaned.items() if stem == name)
    return {
        name: stem if stem == name and uses[stem.casefold()] == 1 else f"{stem}~{_digest(name)}"
        for name, stem in cleaned.items()
    }


def _cleaned(name: str) -> str:
    stem = re.sub(r"[^\w .,+&()-]", "_", name).encode()[: 3 * _MOST_CHARACTERS]
    text = stem.decode(errors="ignore")[:_MOST_CHARACTERS].lstrip(". -").rstrip(". ")
    return f"_{text}" if not text or _RESERVED.fullmatch(text) else text


def _digest(name: str) -> str:
    return hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:12]
