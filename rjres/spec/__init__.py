"""The YAML spec: its keys, and how a file becomes one."""
