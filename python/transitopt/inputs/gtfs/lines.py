"""A table's bytes as lines of text, a block at a time, since a table can be gigabytes long."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain
from typing import IO

from transitopt.errors import input_error
from transitopt.inputs.gtfs import limits


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# A stream cannot be tried in one encoding and then in another, so the choice is made byte by byte.
_FALLBACK = "transitopt-windows-1252"
codecs.register_error(_FALLBACK, _as_windows_1252)


def read_lines(stream: IO[bytes], label: str) -> Iterator[str]:
    marked = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    stream.seek(0)
    encoding, errors = ("utf-16", "replace") if marked else ("utf-8-sig", _FALLBACK)
    return chain.from_iterable(_blocks(io.TextIOWrapper(stream, encoding, errors), label))


def _blocks(text: IO[str], label: str) -> Iterator[io.StringIO]:
    line = 1
    while block := text.read(limits.LINE_CHARACTERS):
        rest = text.readline(limits.LINE_CHARACTERS)
        if "\0" in block or "\0" in rest:
            line += (block + rest).partition("\0")[0].count("\n")
            raise input_error(label, "holds binary data; save it as UTF-8 text", f"line {line}")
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
