"""Redraws the README's picture from the worked close. It needs LibreOffice, Poppler and Pillow.

python -m benchmarks.picture
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    with TemporaryDirectory() as scratch:

        def call(*command: object) -> str:
            words = list(map(str, command))
            return subprocess.run(
                words, cwd=scratch, check=True, capture_output=True, text=True
            ).stdout

        for folder in ("configs", "sample_triangles"):
            shutil.copytree(ROOT / folder, Path(scratch, folder))
        for year in (1996, 1997):
            call(sys.executable, "-m", "rjres", "run", f"configs/close_{year}.yaml", *sys.argv[1:])
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        workbook = "results/close/1997/summary.xlsx"
        call("soffice", profile, "--headless", "--convert-to", "pdf", workbook)
        texts = call("pdftotext", "summary.pdf", "-").split("\f")
        review = next(n for n, text in enumerate(texts, 1) if "Ultimates by origin" in text)
        pages = []
        for page in (1, review):
            call("pdftoppm", "-r", 110, "-f", page, "-png", "-singlefile", "summary.pdf", page)
            with Image.open(Path(scratch, f"{page}.png")) as image:
                # Without most of the margins, and without the footer.
                pages.append(image.crop((35, 35, image.width - 35, image.height - 75)))
        width, height = pages[0].size
        picture = Image.new("RGB", (2 * width, height))
        for place, page_image in enumerate(pages):
            picture.paste(page_image, (place * width, 0))
        # The default method gives no colour of their own to the thin red and green lines.
        palette = picture.quantize(256, Image.Quantize.FASTOCTREE)
        palette.save(ROOT / "docs/images/summary.png", optimize=True)
