"""signoff.json: who signed a run, and when. It is a record, and no cryptographic proof."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pydantic import AwareDatetime, TypeAdapter

from rjres.errors import InputError
from rjres.runner.store.manifest import MANIFEST, sha256_of
from rjres.text import listing

SIGNOFF = "signoff.json"
FORMAT = 1


@dataclass(frozen=True)
class Signature:
    by: str
    at: AwareDatetime

    def __str__(self) -> str:
        return f"{self.by} on {self.at:%Y-%m-%d at %H:%M %Z}"


@dataclass(frozen=True, kw_only=True)
class Signoff:
    """The content of signoff.json."""

    format: int = FORMAT
    manifest_sha256: str
    """The manifest holds every other file's hash, so this one covers the folder."""
    signatures: tuple[Signature, ...]

    def __str__(self) -> str:
        return f"signed by {listing([str(each) for each in self.signatures])}"

    @property
    def last_signed(self) -> datetime:
        return max(each.at for each in self.signatures)

    def covers(self, folder: Path) -> bool:
        """Whether the folder's manifest is the one that was signed."""
        return sha256_of(folder / MANIFEST) == self.manifest_sha256


def read_signoff(folder: Path) -> Signoff | None:
    """None for a folder that is not signed. Raises InputError if the record is damaged."""
    path = folder / SIGNOFF
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise InputError(f"{path} was written by a later release. Upgrade rjres.")
        signoff = TypeAdapter(Signoff).validate_python(data)
        if not signoff.signatures:
            raise ValueError
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or is not from rjres. Restore it.") from None
    return signoff


def write_signoff(folder: Path, signoff: Signoff, scratch: Path) -> None:
    """It appears whole or not at all. `scratch` is a folder on the same disk."""
    (scratch / SIGNOFF).write_bytes(TypeAdapter(Signoff).dump_json(signoff, indent=1))
    (scratch / SIGNOFF).replace(folder / SIGNOFF)
