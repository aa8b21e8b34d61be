"""Redraws the README's picture from a real run. It needs LibreOffice, Poppler and ImageMagick.

python -m benchmarks.picture
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    with TemporaryDirectory() as scratch:

        def call(*command: object) -> str:
            words = list(map(str, command))
            return subprocess.run(
                words, cwd=scratch, check=True, capture_output=True, text=True
            ).stdout

        call(
            sys.executable, "-m", "rjres", "run", ROOT / "configs/liability.yaml", "--output", "out"
        )
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        call("soffice", profile, "--headless", "--convert-to", "pdf", "out/summary.xlsx")
        pages = call("pdftotext", "summary.pdf", "-").split("\f")
        charts = next(n for n, page in enumerate(pages, 1) if "Development pattern" in page)
        for name, page in (("a", 1), ("b", charts)):
            call("pdftoppm", "-r", 100, "-f", page, "-png", "-singlefile", "summary.pdf", name)
            call(
                "mogrify",
                "-gravity",
                "south",
                "-chop",
                "0x70",
                "-trim",
                "-bordercolor",
                "white",
                "-border",
                12,
                f"{name}.png",
            )
        call(
            "convert",
            "a.png",
            "b.png",
            "+append",
            "-colors",
            128,
            "-strip",
            ROOT / "docs/images/summary.png",
        )
