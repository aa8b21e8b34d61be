"""Prints the spec's JSON Schema."""

import json

from rjres.spec.published_schema import published_schema

if __name__ == "__main__":
    print(json.dumps(published_schema(), indent=1))
