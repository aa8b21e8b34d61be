"""What every block of the spec has in common."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, GetJsonSchemaHandler
from pydantic_core import CoreSchema


class SpecBlock(BaseModel):
    """A block of settings: immutable, and closed to unknown keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        """Describe each key by its docstring.

        Pydantic's `use_attribute_docstrings` would parse the source at every command's start.
        """
        schema = handler(core_schema)
        keys = handler.resolve_ref_schema(schema)["properties"]
        for name, key in keys.items():
            declaring = next(b for b in cls.__mro__ if name in inspect.get_annotations(b))
            if text := _docstrings(declaring).get(name):
                key["description"] = text
        return schema


@cache
def _docstrings(block: type) -> dict[str, str]:
    """The text under each annotated attribute of the class."""
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(block))).body
    except OSError:  # it was made by `create_model`
        return {}
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for statements in pairwise(definition.body):
        match statements:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found


def _not_a_switch(value: object) -> object:
    # YAML reads yes, no, on and off as booleans, which pydantic would take for 1 and 0.
    if isinstance(value, bool):
        raise ValueError("expected a number, not yes or no")
    return value


NUMERIC = BeforeValidator(_not_a_switch)
"""Put it after the bounds, `Annotated[int, Field(ge=1), NUMERIC]`, so the JSON Schema has them."""

Positive = Annotated[float, Field(gt=0), NUMERIC]
NonNegative = Annotated[float, Field(ge=0), NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), NUMERIC]


def _as_text(value: object) -> object:
    return value if isinstance(value, bool | list | dict | None) else str(value)


Label = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float)]
"""Text that YAML may have read as a number or a date, such as the origin 2019."""
