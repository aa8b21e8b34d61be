"""Prints the spec's JSON Schema."""

import json

from rjres.spec.keys import Spec

if __name__ == "__main__":
    print(json.dumps(Spec.model_json_schema(), indent=1))
