"""Compressed files and the members of zips, unpacked within limits."""

import bz2
import copy
import gzip
import lzma
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import inflate64

from transitopt._util.wording import listed
from transitopt.errors import InputError, input_error

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# Tables pack some 5 to 30 times. Only the same row over and over packs this well.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 50_000_000

# What the unpackers raise on damage. Those of zipfile include RuntimeError, for a password.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, zstd.ZstdError),
    *(EOFError, OSError, RuntimeError, ValueError),
)

_BLOCK_BYTES = 1 << 20
_DEFLATE64_BYTES = 1024  # which unpack to 30 MB at most; the library takes no limit
_ZIP = b"PK\x03\x04"
_SIGNATURES: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.open,
    b"\x28\xb5\x2f\xfd": zstd.open,
}
_ZIP_DEFLATE64 = 9
_ZIP_METHODS: dict[int, Callable[[Any], Any]] = {12: bz2.open, 93: zstd.open, 95: lzma.open}


@contextmanager
def unpacked(stream: IO[bytes], path: Path, max_bytes: int) -> Iterator[IO[bytes]]:
    """The content of a compressed file or of a zip of one file. Any other file stays as it is."""
    start = stream.read(16)
    stream.seek(0)
    opener = next((how for mark, how in _SIGNATURES.items() if start.startswith(mark)), None)
    with tempfile.SpooledTemporaryFile(_BLOCK_BYTES) as content:
        with _explaining(path):
            if opener is not None:
                blocks = _blocks(opener(stream))
            elif start.startswith(_ZIP) and (entry := _only_member(zipfile.ZipFile(stream), path)):
                blocks = _member_blocks(zipfile.ZipFile(stream), entry, str(path))
            else:
                blocks = None
            for block in blocks or ():
                content.write(block)
                check_unpacked_size(path, stream.tell(), content.tell(), max_bytes)
        chosen = stream if blocks is None else content
        chosen.seek(0)
        yield chosen


@contextmanager
def open_member(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str
) -> Iterator[IO[bytes]]:
    """A member as a seekable stream, no longer than the zip says."""
    if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with archive.open(entry) as stream:
            yield stream
        return
    with tempfile.TemporaryFile() as content:
        content.writelines(_member_blocks(archive, entry, label))
        content.seek(0)
        yield content


def check_unpacked_size(
    label: str | Path,
    packed_bytes: int,
    size: int,
    max_bytes: int | None = None,
    free_bytes: int | None = None,
) -> None:
    if max_bytes is not None and size > max_bytes:
        raise input_error(label, f"unpacks to more than the limit of {max_bytes:,} bytes")
    if size > max(free_bytes or PACKING_RATIO_FROM_BYTES, PACKING_RATIO * packed_bytes):
        cause = f"would unpack from {packed_bytes:,} to {size:,} bytes or more; the limit is "
        raise input_error(label, f"{cause}{PACKING_RATIO} times. If that is meant, unpack it first")


def _only_member(archive: zipfile.ZipFile, path: Path) -> zipfile.ZipInfo | None:
    """The one file of a zip, beside its notes and hidden files. None for a workbook."""
    if "[Content_Types].xml" in archive.namelist():
        return None
    if "mimetype" in archive.namelist():
        raise input_error(path, "this is an OpenDocument file; save it as .xlsx or CSV")
    names = {
        entry: PurePosixPath(entry.filename).name.lower()
        for entry in archive.infolist()
        if not entry.is_dir()
    }
    files = [
        entry for entry, name in names.items() if not name.startswith((".", "readme", "licen"))
    ]
    if len(files) != 1:
        held = listed([entry.filename for entry in files]) or "none"
        raise input_error(path, f"this zip must hold one file, and holds {held}; unpack it")
    return files[0]


def _blocks(stream: IO[bytes], size: int = _BLOCK_BYTES) -> Iterator[bytes]:
    with stream:
        yield from iter(partial(stream.read, size), b"")


def _member_blocks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str) -> Iterator[bytes]:
    """Python unpacks the rarer methods with no bound on memory, or not at all."""
    method = entry.compress_type
    if method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        blocks = _blocks(archive.open(entry))
    elif method == _ZIP_DEFLATE64:
        packed = _blocks(_packed_bytes(archive, entry), _DEFLATE64_BYTES)
        blocks = map(inflate64.Inflater().inflate, packed)
    elif method in _ZIP_METHODS:
        blocks = _blocks(_ZIP_METHODS[method](_packed_bytes(archive, entry)))
    else:
        raise input_error(label, "is packed by an unusual method; unpack it first")
    size = checksum = 0
    for block in blocks:
        size, checksum = size + len(block), zlib.crc32(block, checksum)
        if size > entry.file_size:
            break
        yield block
    if (size, checksum) != (entry.file_size, entry.CRC):
        raise zipfile.BadZipFile(f"{entry.filename!r} has not the size and checksum listed")


def _packed_bytes(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    stored = copy.copy(entry)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, entry.compress_size
    del stored.CRC  # which is that of the unpacked bytes
    return archive.open(stored)


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        cause = f"cannot be unpacked; it is cut short, damaged or locked ({error})"
        raise input_error(path, cause) from None
