"""What a key of the spec can hold, as its annotation says. Tables are read by this alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel

from rjres.files.source import TriangleSource
from rjres.text import listing


@dataclass(frozen=True)
class KeyType:
    """The forms that a value may take, with unions opened and constraints dropped."""

    forms: tuple[Any, ...]

    @classmethod
    def of(cls, *annotations: Any) -> Self:
        return cls(tuple(form for each in annotations for form in _forms(each)))

    @property
    def blocks(self) -> list[type[BaseModel]]:
        return [f for f in self.forms if isinstance(f, type) and issubclass(f, BaseModel)]

    @property
    def keys(self) -> list[str]:
        """Those of its blocks."""
        return [name for block in self.blocks for name in block.model_fields]

    @property
    def values(self) -> "KeyType":
        """Those of a mapping by label."""
        return self.of(*(get_args(form)[1] for form in self.forms if get_origin(form) is dict))

    @property
    def items(self) -> "KeyType":
        """Those of a list."""
        lists = (form for form in self.forms if get_origin(form) in (list, tuple))
        return self.of(*(get_args(form)[0] for form in lists))

    @property
    def is_triangle(self) -> bool:
        return any(issubclass(block, TriangleSource) for block in self.blocks)

    @property
    def takes_one_value(self) -> bool:
        return any(form in (str, int, float, bool, date, Literal) for form in self.forms)

    @property
    def takes_number(self) -> bool:
        return int in self.forms or float in self.forms

    def key(self, name: str) -> "KeyType":
        """That of a key of its blocks."""
        fields = (block.model_fields.get(name) for block in self.blocks)
        return self.of(*(field.annotation for field in fields if field))

    def find(self, heading: str) -> tuple[tuple[str, ...], "KeyType"] | None:
        """The keys and labels of a dotted heading, and what it holds. None if it is no key.

        A label may hold dots itself, as in selected.2022..2023.method.
        """
        first, dot, rest = heading.partition(".")
        name = _as_key(first)
        if (inner := self.key(name)).forms:
            found = inner.find(rest) if dot else ((), inner)
            return found and ((name, *found[0]), found[1])
        if not (heading and self.values.forms):
            return None
        if self.values.takes_one_value and not self.values.blocks:
            return (heading,), self.values
        for cut in (n for n, letter in enumerate(heading) if letter == "." and n):
            if found := self.values.find(heading[cut + 1 :]):
                return (heading[:cut], *found[0]), found[1]
        return None if self.values.blocks and dot else ((heading,), self.values)

    def remedy(self, heading: str) -> str:
        """For a heading that is no key."""
        first, dot, rest = heading.partition(".")
        if dot and (inner := self.key(_as_key(first))).forms:
            return inner.remedy(rest)
        if self.items.blocks:
            return "It is a list: give it in a table of its own, or in one cell as [{key: value}]."
        if self.values.blocks:
            return f"After the label: {self.values.remedy(heading.rpartition('.')[2])}"
        if not self.keys:
            return f"Remove .{heading} from it."
        if close := get_close_matches(_as_key(first), self.keys, 1):
            return f"Did you mean {close[0]}?"
        return f"The keys there are {listing(self.keys, most=40)}."


def _as_key(text: str) -> str:
    return "_".join(text.lower().split())


def _forms(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _forms(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from _forms(member)
    elif annotation is not NoneType:
        yield Literal if origin is Literal else annotation
