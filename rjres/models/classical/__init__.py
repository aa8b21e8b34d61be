"""The chain ladder and its relatives, which stand beside a model."""
