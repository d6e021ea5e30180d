"""Arrays that MATLAB or numpy has saved. Only the system's variables are unpacked, and no object is unpickled."""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError, located
from ...base.files import MAX_FILE_BYTES, read_bytes
from ..entries import plain_key
from ..syntax import MAX_NESTING
from .workspace import CHOICES, system_names

_SAVE_AGAIN = "save it again with save('name.mat', '-v7')"
_TOO_LARGE = f"unpacked, it is larger than {MAX_FILE_BYTES >> 20} MB"
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    """The libraries raise errors of many types on a damaged file."""
    try:
        with warnings.catch_warnings(action="error", category=UserWarning):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} file: {str(error)[:100]}") from None


def read_npz(path: Path) -> dict[str, Any]:
    content, arrays = read_bytes(path), {}
    with _unpacking(".npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {item.filename.removesuffix(".npy"): item for item in archive.infolist()}
        for key, name in system_names(members).items():
            if members[name].file_size > MAX_FILE_BYTES:
                raise InputError(f"{name}: {_TOO_LARGE}")
            arrays[key] = np.lib.format.read_array(io.BytesIO(archive.read(members[name])), allow_pickle=False)
    return _table(arrays, 0)


def read_mat(path: Path) -> dict[str, Any]:
    from scipy.io import matlab

    content = read_bytes(path)
    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError(f"this is a v7.3 file; {_SAVE_AGAIN}")
    if content[126:128] not in (b"IM", b"MI"):
        raise InputError(f"this is not a MATLAB file of version 5 to 7; {_SAVE_AGAIN}")
    with _unpacking(".mat"):
        files = dict(matlab.varmats_from_mat(io.BytesIO(content)))

        def unpacked(name: str) -> Any:
            with located(name):
                _require_sound(files[name].getvalue()[128:], "<" if content[126:128] == b"IM" else ">")
            return matlab.loadmat(files[name])[name]

        if len(files) == 1 and plain_key(only := next(iter(files))) != "a" and (whole := unpacked(only)).dtype.names:
            if whole.size != 1:
                raise InputError(f"{only} is an array of structs; put the vertices into cells, as in A{{1}}, A{{2}}")
            arrays = {key: whole[name].item() for key, name in system_names(whole.dtype.names).items()}
        else:
            arrays = {key: unpacked(name) for key, name in system_names(files).items()}
    return _table(arrays, 2)


def _require_sound(elements: bytes, order: str, depth: int = 0) -> None:
    """scipy trusts the types and sizes in a file, and a wrong one can crash it or fill the memory."""
    place, count = 0, 0
    while place + 8 <= len(elements):
        kind, size = struct.unpack_from(f"{order}II", elements, place)
        kind, size, start = (kind & 0xFFFF, kind >> 16, place + 4) if kind >> 16 else (kind, size, place + 8)
        body, count = elements[start : start + size], count + 1
        if kind == _COMPRESSED and depth == 0:
            if len(body := zlib.decompressobj().decompress(body, MAX_FILE_BYTES)) == MAX_FILE_BYTES:
                raise InputError(_TOO_LARGE)
            return _require_sound(body, order, 1)
        if kind not in (*_DATA_TYPES, _MATRIX) or len(body) < size or depth > MAX_NESTING:
            raise InputError("the file is damaged")
        if kind == _MATRIX:
            _require_array(body, order)
            _require_sound(body, order, depth + 1)
        place = start + size + -(start + size) % 8
    return None


def _require_array(body: bytes, order: str) -> None:
    """Its header must be followed by as many parts as its class needs."""
    if not body:
        return
    flags, _, _, length = struct.unpack_from(f"{order}IIII", body, 8)
    kinds, place = [], 0
    while place + 8 <= len(body):
        kind, size = struct.unpack_from(f"{order}II", body, place)
        kinds.append(kind & 0xFFFF)
        place += 8 if kind >> 16 else 8 + size + -size % 8
    parts, array_class = kinds[3:], flags & 0xFF
    if array_class in (3, 16, 17):
        raise InputError("it is an object; save its matrices themselves, as in A = sys.A")
    if flags & 0x800:
        raise InputError("it is complex")
    if array_class > 2 and (_MATRIX in parts or len(parts) != (3 if array_class == 5 else 1)):
        raise InputError("the file is damaged")
    if math.prod(struct.unpack_from(f"{order}{min(length // 4, 32)}I", body, 24)) > MAX_FILE_BYTES // 8:
        raise InputError(_TOO_LARGE)


def _table(arrays: Mapping[str, Any], axis: int) -> dict[str, Any]:
    """Vertices run along `axis`, unless only the other end makes A square."""
    shape = arrays["A"].shape if len(arrays["A"].shape) == 3 else arrays.get("Ad", arrays["A"]).shape
    if len(shape) == 3 and shape[0] != shape[2]:
        axis = 2 if shape[0] == shape[1] else 0
    table: dict[str, Any] = {}
    for key, array in arrays.items():
        if array.dtype.kind == "U":
            table[key] = "".join(array.ravel())
        elif key in CHOICES:
            continue
        elif array.dtype == object:
            table[key] = list(array.ravel(order="F"))
        else:
            table[key] = np.moveaxis(array, axis, 0) if array.ndim == 3 else array
    return table
