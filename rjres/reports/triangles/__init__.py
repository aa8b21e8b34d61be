"""What `check`, `convert` and `init` write about a triangle."""
