"""The CPU time of a bracket that finds no witness, here and in another installation of lmigen.

Run as ``python benchmarks/bracket.py OTHER_PYTHON``.
"""

import os
import subprocess
import sys
import tempfile

MEASURE = """
import time
import lmigen

oscillator = lmigen.System(A="[1 0.01; -0.1 0.99]", Ad="[0.003 0.001; 0.01 0.005]")
lmigen.check(oscillator, "wirtinger", h1=15, h2=20)  # imports are not counted
start = time.process_time()
[row] = lmigen.search(oscillator, "wirtinger", maximize="h2", h1=15, bracket=True)
print(time.process_time() - start, row.bracket)
"""


def measured(python: str) -> float:
    """The seconds that one interpreter needs, on one thread and away from this repository."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [os.path.abspath(python), "-c", MEASURE]
    output = subprocess.check_output(command, cwd=tempfile.gettempdir(), env=environment, text=True)
    seconds, bracket = output.split(maxsplit=1)
    print(f"{python}: {float(seconds):.1f} s, {bracket.strip()}")
    return float(seconds)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(f"ratio {measured(sys.argv[1]) / measured(sys.executable):.1f}")
