"""Speed and memory, against release 0.1.0 and other tools. See docs/reference/performance.md."""
