"""What a user may say about how a file is read."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """See `read`."""

    format: str | None = None
    complex: str | None = None
    columns: str | Sequence[int | str] | None = None
    header: bool | None = None
    decimal: str | None = None
    channel: int | None = None
    values: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.header not in (None, True, False):
            raise ValueError(f"header must be True, False or None, not {self.header!r}")
