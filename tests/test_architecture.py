import re
import tomllib

from tests.support import ROOT

PAGE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")


def test_the_page_lists_every_folder_in_the_order_that_the_linter_holds():
    listed = re.findall(r"^\| `(\w+)/` \|", PAGE, re.MULTILINE)
    assert set(listed) == {path.parent.name for path in ROOT.glob("rjres/*/__init__.py")}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    layers = project["tool"]["importlinter"]["contracts"][0]["layers"]
    assert listed == [layer.split()[0].removeprefix("rjres.") for layer in reversed(layers)]


def test_every_file_that_the_page_names_exists():
    named = re.findall(r"`(\w+/[\w/]+\.py)`", PAGE)
    assert named
    assert [n for n in named if not (ROOT / n).exists() and not (ROOT / "rjres" / n).exists()] == []
