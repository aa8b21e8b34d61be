"""`python -m validation.platforms [windows] [newest] [arm64]`. With no part named, all three."""

import sys

import click

from validation.platforms import arm64, newest, windows
from validation.platforms.interpreter import PlatformError

PARTS = {"windows": windows.check, "newest": newest.check, "arm64": arm64.check}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
def main(parts: tuple[str, ...]) -> None:
    """Try rjres on other platforms. PYTEST_ADDOPTS narrows the tests."""
    lines, failed = [], False
    for part in parts or PARTS:
        try:
            lines.append(f"{part}: passed on {PARTS[part]()}")
        except PlatformError as error:
            lines.append(f"{part}: FAILED. {error}")
            failed = True
    click.echo("\n".join(lines))
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
