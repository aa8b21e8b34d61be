"""The errors that a user is meant to read. Each message names the place and the remedy."""


class RjresError(Exception):
    """A fault that rjres can explain."""


class InputError(RjresError):
    """The spec, an option or an input file cannot be used. Commands exit with status 2."""


class RunError(RjresError):
    """The machine let a run down: a full disk, a lost scheduler. Commands exit with status 1."""


class NotApplicableError(RjresError):
    """A model or method cannot be applied to this triangle. Other work goes on."""
