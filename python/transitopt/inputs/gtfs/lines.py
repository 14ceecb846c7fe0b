"""A table's bytes as lines of text, a block at a time, since a table can be gigabytes long."""

import io
from collections.abc import Iterator
from itertools import chain
from typing import IO

from transitopt.errors import input_error
from transitopt.inputs.gtfs import limits
from transitopt.inputs.text import detect_encoding


def read_lines(stream: IO[bytes], label: str) -> Iterator[str]:
    text = io.TextIOWrapper(stream, detect_encoding(stream, label))
    return chain.from_iterable(_blocks(text, label))


def _blocks(text: IO[str], label: str) -> Iterator[io.StringIO]:
    """Whole lines. Iterating over `text` itself would hold a line of any length in memory."""
    line = 1
    while block := text.read(limits.LINE_CHARACTERS):
        rest = text.readline(limits.LINE_CHARACTERS)
        line += block.count("\n")
        if len(rest) == limits.LINE_CHARACTERS:
            cause = f"is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            raise input_error(label, cause, f"line {line}")
        line += 1
        yield io.StringIO(block + rest)


def count_line_ends(stream: IO[bytes], enough: int) -> int:
    """Count without parsing, and stop once there are more than `enough`."""
    count = 0
    while count <= enough and (block := stream.read(1 << 20)):
        count += block.count(b"\n") or block.count(b"\r")
    return count
