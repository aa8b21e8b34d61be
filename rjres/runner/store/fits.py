"""The folder `fits/`: finds an earlier run's fits, and says what came of them."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from rjres.errors import InputError
from rjres.fitting.task import Shelf
from rjres.runner.store.manifest import Manifest, SegmentEntry, read_manifest
from rjres.runner.versions import arithmetic_versions
from rjres.spec.job import SegmentJob
from rjres.text import listing

FIT_FILE = re.compile(r"fits/((\w+)-[0-9a-f]+\.(?:json|npz))")
"""Its groups are the file's name and the model's."""
_PACKAGE = Path(__file__).parents[2]
_FITTING_CODE = ("", *(f"{n}/**/" for n in ("triangle", "mcmc", "results", "models", "fitting")))
"""The folders that a fit's code may lie in, as import-linter holds."""


@cache
def source_hash(folders: tuple[str, ...] = _FITTING_CODE) -> str:
    """Of the code in those folders: by default, that which makes a fit."""
    paths = sorted(file for folder in folders for file in _PACKAGE.glob(f"{folder}*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@cache
def maker() -> str:
    """All that makes a fit: the source code, the libraries and the type of processor."""
    return json.dumps([source_hash(), arithmetic_versions()])


def longest_fit_file(jobs: Sequence[SegmentJob]) -> str:
    """A name as long as any that these jobs' fits will have."""
    models = (run.name for job in jobs for run in (job.model, *job.challengers))
    return f"fits/{max(models, key=len, default='')}-{32 * '0'}.json"


def open_for_reuse(folder: Path) -> Manifest:
    """The manifest of the folder that `--reuse` names. Raises InputError."""
    try:
        manifest = read_manifest(folder)
    except InputError as error:
        raise InputError(f"--reuse: {error} Or leave --reuse out, to fit afresh.") from None
    if manifest.command != "run":
        raise InputError(
            f"--reuse: {folder} is from rjres {manifest.command}. Name a run's folder."
        )
    return manifest


class EarlierFits:
    """The fits in some finished runs. A file that does not match its manifest is passed over."""

    def __init__(self, runs: Mapping[Path, Manifest]) -> None:
        self._runs = runs
        self._damaged: dict[Path, None] = {}

    def shelf(self, segment: str, models: Sequence[str]) -> Shelf:
        """Those of one segment and these models."""
        files = {}
        for folder, manifest in self._runs.items():
            listed = (
                name for each in manifest.segments if each.name == segment for name in each.files
            )
            for found in filter(None, map(FIT_FILE.fullmatch, listed)):
                if found[2] not in models or found[1] in files:
                    continue
                content = b""
                with suppress(OSError):
                    content = (folder / found[0]).read_bytes()
                if hashlib.sha256(content).hexdigest() == manifest.outputs.get(found[0]):
                    files[found[1]] = content
                else:
                    self._damaged[folder / found[0]] = None
        return Shelf(maker(), files)

    def account(self, entries: Sequence[SegmentEntry]) -> Iterator[str]:
        """Sentences on what these segments reused, and what they could not."""
        if not (self._runs and entries):
            return
        if self._damaged:
            yield f"Missing or changed, and so not used: {listing(list(map(str, self._damaged)))}."
        counts = Counter(source for entry in entries for source in entry.fits.values())
        reused, folders = counts["reused"] + counts["redrawn"], listing(list(map(str, self._runs)))
        yield f"Reused {reused} of {counts.total()} fits from {folders}."
        for source, words in (
            ("redrawn", "Their draws were simulated again"),
            ("made", "Fitted anew"),
        ):
            places = dict.fromkeys(
                f"{entry.name} ({name.partition('-')[0]})"
                for entry in entries
                for name, own in entry.fits.items()
                if own == source
            )
            if reused and places:
                yield f"{words} for {listing(list(places))}."
