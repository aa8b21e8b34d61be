"""The plan, a segment's pipeline, executors, the output folder and `verify`."""
