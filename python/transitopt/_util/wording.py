"""Long lists, shortened for a message."""

from collections.abc import Callable, Sequence

_LONGEST_LABEL = 100  # a damaged file may have a whole line for an id


def _quoted(label: str) -> str:
    return repr(label[:_LONGEST_LABEL])


def listed(labels: Sequence[str], show: Callable[[str], str] = _quoted, most: int = 5) -> str:
    """The first few labels, and how many more there are."""
    first = ", ".join(map(show, labels[:most]))
    return f"{first} and {len(labels) - most:,} more" if len(labels) > most else first


def counted(labels: Sequence[str], show: Callable[[str], str] = _quoted, most: int = 5) -> str:
    """Their number, and then the first few."""
    return f"{len(labels):,} ({listed(labels, show, most)})"
