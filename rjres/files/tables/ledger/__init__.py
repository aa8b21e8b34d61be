"""A large claim list as a short table of real rows, each of which stands for its like."""
