"""How a run tells whoever is watching. This one tells no one."""


class Progress:
    def begin(self, segments: int, workers: int) -> None:
        """The work is about to start."""

    def advance(self, share: float) -> None:
        """That share of the current segment's remaining work is done."""

    def finish(self, name: str, status: str) -> None:
        """A segment is done."""

    def note(self, message: str) -> None:
        """Something that the figures do not depend on."""
