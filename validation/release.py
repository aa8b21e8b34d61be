"""An earlier commit of rjres, to compare with."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from validation import ROOT

RELEASE = "7a41a19"
"""Release 0.1.0."""
LAST_RELEASE = "3bd011f"
"""Release 0.2.0."""


def checkout(commit: str = RELEASE) -> Path:
    """A folder with the commit's files. It is kept, so that its kernels are compiled once."""
    folder = ROOT / "build" / commit
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            archive = Path(scratch, "commit.tar")
            subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
            shutil.unpack_archive(archive, Path(scratch, "files"))
            Path(scratch, "files").rename(folder)
    return folder
