"""The names that a user can type: the spec's keys and the commands' options."""

import click

from rjres.cli.main import main


def schema_nodes(schema):
    """Each key's path, such as `segments.triangle.basis`, with each form that it may take."""

    def forms(node):
        if "$ref" in node:
            yield from forms(schema["$defs"][node["$ref"].rpartition("/")[2]])
        yield node
        inner = [*node.get("anyOf", ()), *node.get("oneOf", ()), *node.get("allOf", ())]
        inner += [node.get("items"), node.get("additionalProperties")]
        for each in (*inner, *node.get("patternProperties", {}).values()):
            if isinstance(each, dict):
                yield from forms(each)

    def walk(node, path):
        for form in forms(node):
            yield path, form
            for key, inner in form.get("properties", {}).items():
                yield from walk(inner, f"{path}.{key}".removeprefix("."))

    return [(path, form) for path, form in walk(schema, "") if path]


def commands():
    context = click.Context(main)
    return {name: main.get_command(context, name) for name in main.list_commands(context)}
