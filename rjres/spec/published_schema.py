"""The JSON Schema for editors, in which a key may also name a table."""

from typing import Any

from pydantic import BaseModel

from rjres.spec.key_types import KeyType
from rjres.spec.keys import Segment, Spec
from rjres.spec.tables import KeyTable, may_name_a_table


def published_schema() -> dict[str, Any]:
    """That of `Spec`, which is validated only once the tables have become keys."""
    schema, table = Spec.model_json_schema(), {"$ref": f"#/$defs/{KeyTable.__name__}"}
    blocks, seen = schema["$defs"], set[type[BaseModel]]()
    blocks[KeyTable.__name__] = KeyTable.model_json_schema()

    def widen(block: type[BaseModel]) -> None:
        seen.add(block)
        keys = blocks.get(block.__name__, {}).get("properties", {})
        for name in keys:
            kind = KeyType.of(block).key(name)
            if may_name_a_table(kind):
                about = {k: v for k, v in keys[name].items() if k == "description"}
                keys[name] = {"anyOf": [keys[name], table], **about}
                if block is Segment:
                    schema["properties"].setdefault(name, table | about)
            elif not kind.is_triangle:
                for inner in set(kind.blocks) - seen:
                    widen(inner)

    widen(Segment)
    return schema
