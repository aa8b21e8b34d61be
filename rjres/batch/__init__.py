"""The spec, the plan of tasks, executors, result records and the output folder."""
