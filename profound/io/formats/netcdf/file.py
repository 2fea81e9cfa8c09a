"""Opens and creates NetCDF files. The library is an extra, and is imported only here and only when needed."""

import math
import mmap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from profound.disk import whole_file, write_file
from profound.messages import Place, UserError, notes, say, warn
from profound.text.files import refusal

Dataset = Any
Variable = Any
_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_HDF5 = b"\x89HDF"
_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))
_SMALL_BYTES = 1_000_000


def _start(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(4)


def is_netcdf(file: Path) -> bool:
    """Tells by its first bytes whether a file is NetCDF."""
    return _start(file) in (*_CLASSIC, _HDF5)


def library() -> Any:
    """Imports netCDF4, or tells the user which extra to install."""
    try:
        return import_module("netCDF4")
    except ImportError as error:
        raise UserError(say("run.needs_extra", what="NetCDF", extra="netcdf")) from error


def attribute(holder: Dataset | Variable, name: str) -> str:
    """Gives an attribute of a file or variable as text; empty if it is absent."""
    return str(holder.getncattr(name)).strip() if name in holder.ncattrs() else ""


def _dataset(file: Path, name: str, **options: Any) -> Dataset:
    """What the library says of variables that it cannot read becomes a warning of ours."""
    netcdf = library()
    # It also warns of the marks that it passes over, which `decoding` applies.
    warnings.filterwarnings("ignore", r"WARNING: \w+ not used since", UserWarning, r"profound\.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        dataset = netcdf.Dataset(name, **options)
    for reason in (str(one.message) for one in caught if one.category is UserWarning):
        notes.add(warn("netcdf.unread_part", reason=reason.removeprefix("WARNING: ")).at(Place(file)))
    return dataset


@contextmanager
def opened(file: Path) -> Iterator[Dataset]:
    """Opens a NetCDF file for reading. What the library raises meanwhile is reported as damage."""
    if not is_netcdf(file):
        raise refusal(file, "netcdf.other_file")
    size = file.stat().st_size
    with file.open("rb") as stream:
        try:
            if (is_classic := _start(file) in _CLASSIC) and _classic_size(stream, size) > size:
                raise EOFError
            if (name := str(file.absolute())).isascii():
                dataset = _dataset(file, name)
            elif size < _SMALL_BYTES:  # the library reads ahead, past the end of a small version 3 file
                padding = bytes(_SMALL_BYTES * is_classic)
                dataset = _dataset(file, "memory", memory=file.read_bytes() + padding)
            else:  # on Windows it cannot be relied on to open such a name itself
                mapped = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
                dataset = _dataset(file, "memory", memory=mapped)
            with dataset:
                dataset.set_auto_scale(False)
                dataset.set_auto_chartostring(False)
                yield dataset
        except EOFError as error:
            raise refusal(file, "netcdf.cut_off") from error
        except (OSError, RuntimeError, UnicodeError, AttributeError, LookupError) as error:
            raise refusal(
                file, "netcdf.damaged", reason=getattr(error, "strerror", None) or str(error)
            ) from error


@contextmanager
def created(file: Path) -> Iterator[Dataset]:
    """Creates a NetCDF-4 file, which replaces `file` only if all goes well."""
    netcdf = library()
    with whole_file(file) as temporary:
        is_plain = (name := str(temporary.absolute())).isascii()
        dataset = netcdf.Dataset(name, "w") if is_plain else netcdf.Dataset("memory", "w", memory=1)
        try:
            yield dataset
        finally:
            image = dataset.close()
        if not is_plain:
            write_file(temporary, bytes(image))


def _classic_size(stream: BinaryIO, size: int) -> int:
    """Where a version 3 file's header says that its data end. The library reads zeros past a cut."""
    version = stream.read(4)[3]
    width = 8 if version == 5 else 4

    def number(length: int = width) -> int:
        if len(data := stream.read(length)) < length:
            raise EOFError
        return int.from_bytes(data, "big")

    def count() -> int:
        if (found := number()) > size:
            raise EOFError
        return found

    def skip(item_bytes: int = 1) -> None:
        stream.seek(-(-count() * item_bytes // 4) * 4, 1)

    def named_items() -> Iterator[None]:
        number(4)
        for _ in range(count()):
            skip()
            yield None

    def skip_attributes() -> None:
        for _ in named_items():
            skip(_TYPE_BYTES[number(4)])

    records = number()
    lengths = [number() for _ in named_items()]
    skip_attributes()
    fixed, recorded = list[tuple[int, int]](), list[tuple[int, int]]()
    for _ in named_items():
        shape = [lengths[number()] for _ in range(count())]
        skip_attributes()
        data_bytes = _TYPE_BYTES[number(4)] * math.prod(filter(None, shape))
        number()
        (recorded if 0 in shape else fixed).append((number(4 if version == 1 else 8), data_bytes))
    record_bytes = sum(length + -length % 4 * (len(recorded) > 1) for _, length in recorded)
    if 0 < records < 256**width - 1:
        fixed += [(begin + (records - 1) * record_bytes, length) for begin, length in recorded]
    return max(map(sum, fixed), default=0)
