"""The machinery of a run: its plan, its workers, its output folder and `verify`."""
