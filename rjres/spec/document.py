"""Reads a YAML file into plain values, and remembers the line of each."""

import codecs
import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from rjres.errors import InputError
from rjres.files.given import Given
from rjres.files.locators import InMemory, Locator

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

MOST_BYTES = 5_000_000
"""Far above a spec of thousands of segments, so only a wrong file meets it."""
MOST_DEPTH = 20
"""The deepest key is at 6. Deeper nesting would only exhaust the stack."""
MOST_VALUES = 200_000
"""With aliases expanded."""

_Loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WINDOWS_PATH = re.compile(r'(\b(?:path|output)\s*:\s*)"([^"\'\n]*\\[^"\'\n]*)"')
_ESCAPE = re.compile(r"\\(?:\\|x([89A-Fa-f][0-9A-Fa-f])|u([0-9A-Fa-f]{4}))")


@dataclass
class Document:
    """Every scalar but null stays text, and its key's type decides what it means.

    YAML's own guesses would turn the origin 2019.10 into 2019.1, and the region NO into false.
    """

    path: Path
    sha256: str
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)
    given: dict[InMemory, Given] = field(default_factory=dict)
    """The frames and triangles of a mapping from Python."""
    is_file: bool = True

    @property
    def locator(self) -> Locator:
        return self.path if self.is_file else InMemory(self.path.name)

    def as_written(self, place: Place) -> Place:
        """A place in `data`, as the spec's author would count it."""
        return place

    def at(self, place: Place) -> str:
        """The file, and the line of the nearest enclosing value that it has."""
        while place and place not in self.lines:
            place = place[:-1]
        return f"{self.path}, line {self.lines[place]}" if place else str(self.path)


def read_document(path: Path) -> Document:
    """The file's values and their lines. Raises InputError."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {reason}. `rjres init` writes a spec.") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"{path} is over {MOST_BYTES:,} bytes, which is too large for a spec.")
    document = Document(path, hashlib.sha256(content).hexdigest())
    text = _WINDOWS_PATH.sub(_as_meant, _decoded(path, content))
    try:
        _require_shallow(path, text)
        root = yaml.compose(text, _Loader)
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(path, error)) from None
    document.data = None if root is None else _value(document, root, ())
    return document


def _as_meant(path: re.Match[str]) -> str:
    r"""Between double quotes, YAML would read the \n of data\new.csv as a line break.

    But a program that writes a spec spells Łódź as "\u0141\xF3d\u017A", and means the escapes.
    """
    codes = [int(short + long, 16) for short, long in _ESCAPE.findall(path[2]) if short or long]
    has_letters = any(chr(code).isalpha() for code in codes)
    is_escaped = has_letters and "\\" not in _ESCAPE.sub("", path[2])
    return path[0] if is_escaped else f"{path[1]}'{path[2]}'"


def _decoded(path: Path, content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"{path}, line {line}: this is not UTF-8 text. A spec is a YAML file: save it as "
            "UTF-8, or write one for a triangle with `rjres init FILE`."
        ) from None


def _require_shallow(path: Path, text: str) -> None:
    """Checked on the events, because composing recurses."""
    depth = 0
    event: Any
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MOST_DEPTH:
            raise InputError(
                f"{path}, line {event.start_mark.line + 1}: values nest over {MOST_DEPTH} deep. "
                "Check the brackets and the indentation."
            )


def _syntax_message(path: Path, error: yaml.YAMLError) -> str:
    mark = getattr(error, "problem_mark", None)
    where = f"{path}, line {mark.line + 1}" if mark else str(path)
    problem = getattr(error, "problem", None) or str(error).splitlines()[0]
    if (opening := getattr(error, "context_mark", None)) and mark and opening.line != mark.line:
        problem += f", in what begins on line {opening.line + 1}"
    return (
        f"{where}: this is not valid YAML ({problem}). Indent with spaces, not tabs, close every "
        "bracket, and put single quotes around text that has a colon or starts with a symbol."
    )


def _value(document: Document, node: yaml.Node, place: Place) -> Any:
    document.lines.setdefault(place, node.start_mark.line + 1)
    if len(place) > MOST_DEPTH or len(document.lines) > MOST_VALUES:
        raise InputError(
            f"{document.at(place)}: the aliases refer to themselves, or expand to over "
            f"{MOST_VALUES:,} values. Write the values out."
        )
    kind = node.tag.removeprefix("tag:yaml.org,2002:")
    if kind.startswith(("!", "python", "binary")):
        raise InputError(f"{document.at(place)}: the tag {node.tag} is not allowed. Remove it.")
    if isinstance(node, yaml.SequenceNode):
        return [_value(document, item, (*place, n)) for n, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        return _mapping(document, node, place)
    return None if kind == "null" else node.value


def _mapping(document: Document, node: yaml.MappingNode, place: Place) -> dict[str, Any]:
    inherited: dict[str, Any] = {}
    own: dict[str, Any] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(
                f"{document.path}, line {line}: a key must be plain text. If a value starts with "
                "{, put it in single quotes."
            )
        inner = (*place, key.value)
        if key.value in own:
            raise InputError(
                f"{document.path}, line {line}: the key {key.value} is already given on line "
                f"{document.lines[inner]}. Keep one of them."
            )
        document.lines[inner] = line
        found = _value(document, value, inner)
        if not key.tag.endswith(":merge"):
            own[key.value] = found
            continue
        for source in found if isinstance(found, list) else [found]:
            if not isinstance(source, dict):
                raise InputError(f"{document.at(inner)}: << must refer to a block of keys.")
            inherited = source | inherited
    return inherited | own
