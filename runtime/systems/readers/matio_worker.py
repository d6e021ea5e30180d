"""Prints variables of a .mat file as JSON, using mat-io, which reads version 7.3 (HDF5) and MATLAB's strings.

Usage: python matio_worker.py FILE MAX_BYTES [NAME ...]

This is a program of its own, because the HDF5 library and mat-io trust the file. It imports nothing of lmigen.
"""

import json
import math
import os
import sys
import warnings
from contextlib import suppress
from typing import Any

MAX_MEMORY = 4 << 30
MAX_ENTRIES = 2_000_000
MAX_DEPTH = 8
OBJECT_MARK = 0xDD000000
"""mat-io gives an object that it cannot find as its reference: an array of integers that starts with this."""


def encoded(item: Any, depth: int = 0) -> dict[str, Any]:
    import numpy as np

    if math.prod(getattr(item, "shape", ())) > MAX_ENTRIES or depth > MAX_DEPTH:
        return {"large": True}
    if hasattr(item, "toarray"):
        item = item.toarray()
    if type(item).__name__ == "MatlabCanonicalEmpty":
        item = np.zeros((0, 0))
    if type(item) is not np.ndarray:
        return {"unknown": "it is an object; save its matrices themselves, as in A = sys.A"}
    if item.dtype == np.uint32 and item.size and item.flat[0] == OBJECT_MARK:
        return {"unknown": "it is a string or another object whose content is missing from the file"}
    if item.dtype.kind in "biuf":
        return {"numbers": item.ravel().tolist(), "shape": item.shape}
    if item.dtype.kind in "UT" and item.size <= 1:
        return {"text": "".join(map(str, item.flat))}
    if item.dtype.names and item.size == 1:
        return {"fields": {name: encoded(item[name].flat[0], depth + 1) for name in item.dtype.names}}
    if item.dtype.kind == "O":
        return {"cells": [encoded(cell, depth + 1) for cell in item.flat], "shape": item.shape}
    return {"unknown": "it is complex" if item.dtype.kind == "c" else "it is not a matrix, a text or a single struct"}


def hdf5_sizes(path: str) -> dict[str, int]:
    """The bytes that each entry at the top would unpack to. A file that points to other files is refused."""
    import h5py

    def size(group: Any, name: str, depth: int) -> int:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink) or depth > 50:
            raise ValueError("it links to other data")
        item = group[name]
        if isinstance(item, h5py.Group):
            return sum(size(item, inner, depth + 1) for inner in item)
        if item.external or item.is_virtual:
            raise ValueError("it links to other data")
        return int(item.nbytes)

    with h5py.File(path, "r") as file:
        return {name: size(file, name, 0) for name in file}


def variables(path: str, max_bytes: int, names: list[str]) -> dict[str, Any]:
    from matio import load_from_mat

    found: dict[str, Any] = {}
    if not names:
        sizes = hdf5_sizes(path)
        if sum(size for name, size in sizes.items() if name.startswith("#")) > 4 * max_bytes:
            raise ValueError("its cells and objects are too large")
        allowance = 2 * max_bytes
        for name in sorted((name for name in sizes if not name.startswith("#")), key=sizes.__getitem__):
            allowance -= sizes[name]
            if sizes[name] > max_bytes or allowance < 0:
                found[name] = {"large": True}
            else:
                names.append(name)
    for name in names:
        try:
            found[name] = encoded(load_from_mat(path, variable_names=[name])[name])
        except Exception as error:
            found[name] = {"unknown": f"it cannot be read: {str(error)[:100]}"}
    return dict(sorted(found.items()))


if __name__ == "__main__":
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}  # each thread would reserve memory
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    warnings.simplefilter("ignore")
    json.dump(variables(sys.argv[1], int(sys.argv[2]), sys.argv[3:]), sys.stdout)
