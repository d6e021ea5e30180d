"""How much more memory this process may take, by the machine, its control groups and its resource limits."""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_RESERVED = 300e6
"""The address space that the buffers and threads of BLAS and of a general solver claim once they start to work."""


class _Version(NamedTuple):
    """What one version of control groups calls its files, and the idle file cache in memory.stat."""

    limit: str
    usage: str
    idle_cache: str


_VERSIONS = {
    "cgroup": _Version("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
    "cgroup2": _Version("memory.max", "memory.current", "inactive_file"),
}


def free_bytes() -> float:
    """The least room that any limit leaves."""
    return max(0.0, min(float(psutil.virtual_memory().available), room_in_cgroups(), room_in_rlimits()))


def room_in_rlimits() -> float:
    """What `ulimit -v` and `ulimit -d` leave. They count address space, whether or not it is in use."""
    try:
        import resource
    except ImportError:  # Windows
        return math.inf
    used, room = psutil.Process().memory_info(), math.inf
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, getattr(used, "data", 0))):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            room = min(room, limit - taken - _RESERVED)
    return room


def room_in_cgroups(root: Path = Path("/")) -> float:
    """The least room in this process's control group and all that hold it, as a container or a batch job has them.

    `root` is the folder that holds proc/ and sys/. With no control groups, the room is infinite.
    """
    return min((_room(folder, version) for folder, version in _own_groups(root)), default=math.inf)


def _own_groups(root: Path) -> Iterator[tuple[Path, _Version]]:
    """The folder of this process's group in each mounted hierarchy, and those above it up to the mount point."""
    paths = _group_paths(root)
    for kind, mounted_group, mount_point in _mounts(root):
        if kind not in paths:
            continue
        # A container mounts only its own part of the hierarchy, and may not see where the process lies in it.
        path = paths[kind]
        visible = path.is_relative_to(mounted_group) and ".." not in path.parts
        inside = path.relative_to(mounted_group) if visible else PurePosixPath()
        for group in (inside, *inside.parents):
            yield root / mount_point.lstrip("/") / group, _VERSIONS[kind]


def _group_paths(root: Path) -> dict[str, PurePosixPath]:
    """For each version, the group that accounts for this process's memory. A line is number:controllers:path."""
    paths = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers:
            paths["cgroup2"] = PurePosixPath(path)
        elif "memory" in controllers.split(","):
            paths["cgroup"] = PurePosixPath(path)
    return paths


def _mounts(root: Path) -> Iterator[tuple[str, str, str]]:
    """The version, the mounted group and the mount point of each hierarchy that may limit memory; see proc(5)."""
    for line in _text(root / "proc/self/mountinfo").splitlines():
        place, _, source = (part.split() for part in line.partition(" - "))
        if len(place) < 5 or not source:
            continue
        kind, options = source[0], source[-1].split(",")
        if kind == "cgroup2" or (kind == "cgroup" and "memory" in options):
            yield kind, _unescaped(place[3]), _unescaped(place[4])


def _unescaped(path: str) -> str:
    """The kernel writes a space in a path as its octal code."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _room(folder: Path, version: _Version) -> float:
    """One group's limit less its use. Idle file cache counts as use, but the kernel gives it up on demand."""
    lines = [line.partition(" ") for line in _text(folder / "memory.stat").splitlines()]
    statistics = {key: value for key, _, value in lines}
    # Version 1 also reports the least limit of the groups above, which a container cannot see.
    limits = _text(folder / version.limit), statistics.get("hierarchical_memory_limit", "")
    used = _number(_text(folder / version.usage), 0) - _number(statistics.get(version.idle_cache, ""), 0)
    return min(_number(limit, math.inf) for limit in limits) - max(used, 0)


def _number(text: str, otherwise: float) -> float:
    return float(text) if text.strip().isdecimal() else otherwise


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
