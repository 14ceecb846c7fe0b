"""The files of a shapefile or a GeoPackage, gathered in a scratch folder under plain names.

GDAL would open whatever a file's content resembles, and finds meanings in some paths. So it sees
only what has been checked here.
"""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from transitopt._util.checked import suggestion
from transitopt._util.wording import listed
from transitopt.errors import InputError, input_error
from transitopt.inputs.bounds import MAX_MAP_BYTES
from transitopt.inputs.tables.decoding import open_bytes
from transitopt.inputs.tables.packing import DAMAGE, check_unpacked_size, open_member

SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".gpkg")


def zip_members(path: Path) -> list[PurePosixPath]:
    """Without the hidden files of macOS. A damaged zip has none, and is named later."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = map(PurePosixPath, archive.namelist())
            return [member for member in members if not member.name.startswith(".")]
    except DAMAGE:
        return []


@contextmanager
def gathered(path: Path, name: str | None) -> Iterator[Path]:
    """The main file. `name` chooses among the maps of a zip."""
    with tempfile.TemporaryDirectory(prefix="transitopt-") as folder:
        with open_bytes(path, MAX_MAP_BYTES):
            gather = _unpack if path.suffix.lower() == ".zip" else _link
            main = gather(path, name, Path(folder) / "zones")
        with main.open("rb") as stream:
            if not stream.read(16).startswith(SIGNATURES[main.suffix]):
                raise input_error(path, "is damaged, or is not a shapefile or a GeoPackage")
        for part in (".shx", ".dbf") if main.suffix == ".shp" else ():
            if not main.with_suffix(part).exists():
                raise input_error(path, f"its {part} file is missing; keep a shapefile's together")
        yield main


def choose(path: Path, names: list[str], name: str | None) -> str:
    """The layer that the scenario names, or else the only one."""
    if name is None and len(names) == 1:
        return names[0]
    if not names:
        raise input_error(path, "has no layer with geometries")
    if name is None:
        raise input_error(
            path, f"has the layers {listed(names)}; name one, as in {path.name}:layer"
        )
    if name not in names:
        raise input_error(path, f"has no layer {name!r}; {suggestion(name, names)}")
    return name


def _link(path: Path, _: str | None, target: Path) -> Path:
    for part in sorted(path.parent.iterdir()):
        link = target.with_suffix(part.suffix.lower()) if part.suffix.lower() in _PARTS else None
        if link and part.stem == path.stem and not link.exists():
            with open_bytes(part, MAX_MAP_BYTES):
                link.symlink_to(part.absolute())
    return target.with_suffix(path.suffix.lower())


def _unpack(path: Path, name: str | None, target: Path) -> Path:
    maps = {member.stem: member for member in zip_members(path) if _is_main(member)}
    is_layer = len(maps) == 1  # then a name can only mean a layer within it
    main = maps[choose(path, sorted(maps), None if is_layer else name)]
    try:
        with zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                member = PurePosixPath(entry.filename)
                ending, label = member.suffix.lower(), f"{path}/{member}"
                if ending in _PARTS and (member.parent, member.stem) == (main.parent, main.stem):
                    check_unpacked_size(label, entry.compress_size, entry.file_size, MAX_MAP_BYTES)
                    with (
                        open_member(archive, entry, label) as packed,
                        target.with_suffix(ending).open("wb") as copy,
                    ):
                        shutil.copyfileobj(packed, copy)
    except InputError:
        raise
    except DAMAGE as error:
        raise input_error(path, f"cannot be unpacked; it is damaged or locked ({error})") from None
    return target.with_suffix(main.suffix.lower())


def _is_main(member: PurePosixPath) -> bool:
    return member.suffix.lower() in SIGNATURES
