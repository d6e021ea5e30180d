"""The variables of a .mat file as numpy arrays. A variable that cannot be read is `Unknown`, and spoils no other."""

import io
import json
import math
import struct
import subprocess
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.files import MAX_FILE_BYTES, read_bytes
from ...matlab.tokens import MAX_NESTING
from ..evaluation.values import Unknown

TOO_LARGE = f"unpacked, it is larger than {MAX_FILE_BYTES >> 20} MB"
SMALL_BYTES = 1 << 20
"""The most that is unpacked of a variable whose name does not suggest a part of the system."""

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 2, 3, 5, 16, 17
_SECONDS_FOR_MATIO = 120


class _HoldsObject(InputError):
    """scipy cannot read this, but mat-io may: a double-quoted string is an object."""


@contextmanager
def unpacking(kind: str) -> Iterator[None]:
    """The libraries raise errors of many types on a damaged file."""
    try:
        with warnings.catch_warnings(action="error", category=UserWarning):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} file: {str(error)[:100]}") from None


def mat_arrays(path: Path, wanted: Callable[[str], bool]) -> dict[str, Any]:
    content = read_bytes(path)
    if content.startswith(b"MATLAB 7.3") or content[124:128] in (b"\0\2IM", b"\2\0MI"):
        return _through_matio(path, [])
    if content[126:128] not in (b"IM", b"MI"):
        raise InputError("this is not a MATLAB file of version 5 to 7.3; save it again with save('name.mat', '-v7')")
    order = "<" if content[126:128] == b"IM" else ">"
    arrays: dict[str, Any] = {}
    objects = []
    allowance = 2 * MAX_FILE_BYTES
    with unpacking(".mat"):
        variables = list(_variables(content, order))
    for name, array_class, element in sorted(variables, key=lambda variable: not wanted(variable[0])):
        limit = min(allowance, MAX_FILE_BYTES if wanted(name) or array_class == _STRUCT else SMALL_BYTES)
        try:
            with unpacking(".mat"):
                plain = _unpacked(element, order, limit + 1)
                allowance = max(allowance - len(plain), 1000)
                arrays[name] = Unknown(TOO_LARGE, "large") if len(plain) > limit else _read(content, plain, order)[name]
        except InputError as error:
            arrays[name] = Unknown(str(error))
            is_string = array_class == _OPAQUE and b"string" in _unpacked(element, order, 200)  # it may tell the time
            if isinstance(error, _HoldsObject) and (wanted(name) or array_class == _STRUCT or is_string):
                objects.append(name)
    if objects:
        try:
            arrays |= _through_matio(path, objects)
        except InputError as error:
            arrays |= dict.fromkeys(objects, Unknown(str(error)))
    return {name: arrays[name] for name, _, _ in variables}


def _variables(content: bytes, order: str) -> Iterator[tuple[str, int, bytes]]:
    """The name, the class and the bytes of each variable in a file of version 5 to 7."""
    place = _HEADER_BYTES
    while place + 8 <= len(content):
        size = struct.unpack_from(f"{order}I", content, place + 4)[0]
        element = content[place : place + 8 + size]
        place += 8 + size
        parts = [body for _, body in _parts(_unpacked(element, order, 1000)[8:], order)]
        array_class = struct.unpack_from(f"{order}I", parts[0])[0] & 0xFF
        if name := parts[1 if array_class == _OPAQUE else 2].decode("ascii"):  # the store of objects has no name
            yield name, array_class, element


def _unpacked(element: bytes, order: str, limit: int) -> bytes:
    if struct.unpack_from(f"{order}I", element)[0] == _COMPRESSED:
        return zlib.decompressobj().decompress(element[8:], limit)
    return element[:limit]


def _parts(elements: bytes, order: str, *, whole: bool = False) -> Iterator[tuple[int, bytes]]:
    """The type and the data of each element. One of at most 4 bytes shares a word with its tag."""
    place = 0
    while place + 8 <= len(elements):
        kind, size = struct.unpack_from(f"{order}II", elements, place)
        kind, size, start = (kind & 0xFFFF, kind >> 16, place + 4) if kind >> 16 else (kind, size, place + 8)
        if whole and start + size > len(elements):
            raise InputError("the file is damaged")
        yield kind, elements[start : start + size]
        place = max(place + 8, start + size + -(start + size) % 8)


def _read(content: bytes, element: bytes, order: str) -> Any:
    from scipy.io import loadmat

    _require_sound(element, order, 0)
    return loadmat(io.BytesIO(content[:_HEADER_BYTES] + element))


def _require_sound(elements: bytes, order: str, depth: int) -> None:
    """scipy trusts the types and sizes in a file, and a wrong one can crash it or fill the memory."""
    for kind, body in _parts(elements, order, whole=True):
        if kind not in (*_DATA_TYPES, _MATRIX) or depth > MAX_NESTING:
            raise InputError("the file is damaged")
        if kind == _MATRIX and body:
            _require_array(body, order)
            _require_sound(body, order, depth + 1)


def _require_array(body: bytes, order: str) -> None:
    """Its header must be followed by as many parts as its class needs."""
    flags, _, _, length = struct.unpack_from(f"{order}IIII", body, 8)
    parts, array_class = [kind for kind, _ in _parts(body, order)][3:], flags & 0xFF
    if array_class in (_OBJECT, _FUNCTION, _OPAQUE):
        raise _HoldsObject("it is an object; save its matrices themselves, as in A = sys.A")
    if flags & 0x800:
        raise InputError("it is complex")
    if array_class > _STRUCT and (_MATRIX in parts or len(parts) != (3 if array_class == _SPARSE else 1)):
        raise InputError("the file is damaged")
    if math.prod(struct.unpack_from(f"{order}{min(length // 4, 32)}I", body, 24)) > MAX_FILE_BYTES // 8:
        raise InputError(TOO_LARGE)


def _through_matio(path: Path, names: list[str]) -> dict[str, Any]:
    """Some variables, or all. The work is done in a process of its own, which a damaged file may crash or stall."""
    worker = Path(__file__).with_name("matio_worker.py")
    command = [sys.executable, "-P", str(worker), str(path.resolve()), str(MAX_FILE_BYTES), *names]
    try:
        finished = subprocess.run(command, capture_output=True, timeout=_SECONDS_FOR_MATIO, check=False)
    except subprocess.TimeoutExpired:
        raise InputError("not a readable .mat file: it takes too long to unpack") from None
    if finished.returncode != 0:
        cause = (finished.stderr.decode(errors="replace").strip().splitlines() or ["the reader crashed"])[-1]
        raise InputError(f"not a readable .mat file: {cause[:100]}; save it again with save('name.mat', '-v7')")
    return {name: _decoded(item) for name, item in json.loads(finished.stdout).items()}


def _decoded(item: dict[str, Any]) -> Any:
    """What the worker has encoded, in the form that scipy gives."""
    if "numbers" in item:
        return np.array(item["numbers"]).reshape(item["shape"])
    if "text" in item:
        return np.array([item["text"]])
    if "cells" in item:
        cells = np.empty(len(item["cells"]), dtype=object)
        for place, cell in enumerate(item["cells"]):
            cells[place] = _decoded(cell)
        return cells.reshape(item["shape"])
    if "fields" in item:
        record = np.empty((1, 1), dtype=[(name, object) for name in item["fields"]])
        for name, field in item["fields"].items():
            record[name][0, 0] = _decoded(field)
        return record
    return Unknown(TOO_LARGE, "large") if "large" in item else Unknown(item["unknown"])
