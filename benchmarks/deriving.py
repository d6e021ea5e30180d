"""Whole `lmigen derive` commands of this checkout against those of another one, side by side.

Run as ``python benchmarks/deriving.py OTHER_CHECKOUT [ROUNDS]``. The other checkout needs its own ``.venv``, which
`make demo` there creates. The two take turns, each with an empty cache, and their median CPU times are compared.
"""

import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent.parent
CASES = ["bessel order=3", "{checkout}/examples/templates/triple_sum.py"]


class Run(NamedTuple):
    seconds: float
    points: int
    """At how many points the derivation was checked, as its last line says."""


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def derive(checkout: Path, case: str) -> Run:
    """One whole command, from the start of Python to its exit."""
    arguments = [word.format(checkout=checkout) for word in case.split()]
    with tempfile.TemporaryDirectory() as folder:
        start = cpu_of_children()
        report = subprocess.check_output(
            [checkout / ".venv/bin/lmigen", "derive", *arguments],
            cwd=folder,
            env=os.environ | {"LMIGEN_CACHE": folder, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            text=True,
        )
        seconds = cpu_of_children() - start
    return Run(seconds, int(re.findall(r"at (\d+) points", report)[-1]))


def main(other: Path, rounds: int) -> None:
    print(f"{'derive':34}{'other':>9}{'this':>9}{'ratio':>7}  points checked")
    for case in CASES:
        theirs, ours = zip(*((derive(other, case), derive(HERE, case)) for _ in range(rounds)), strict=True)
        before, now = (statistics.median(run.seconds for run in runs) for runs in (theirs, ours))
        name = case.removeprefix("{checkout}/")
        print(f"{name:34}{before:7.1f} s{now:7.1f} s{before / now:7.1f}  {theirs[0].points} and {ours[0].points}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]).resolve(), int(sys.argv[2]) if sys.argv[2:] else 3)
