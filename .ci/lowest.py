"""Print the lowest version of each dependency that pyproject.toml allows, as constraints for pip.

The arguments name extras to include: ``python .ci/lowest.py control dask``.
"""

import re
import sys
import tomllib
from pathlib import Path


def lowest(requirement: str) -> str:
    """From "numpy>=2,<3" to "numpy==2". An environment marker is kept."""
    specification, semicolon, marker = requirement.partition(";")
    name = re.match(r"[\w.-]+", specification)
    bound = re.search(r"(?:>=|~=|==)\s*([\w.]+)", specification)
    if not name or not bound:
        raise SystemExit(f"pyproject.toml: {requirement!r} needs a lower bound, as in numpy>=2")
    return f"{name[0]}=={bound[1]}{semicolon}{marker}"


if __name__ == "__main__":
    project = tomllib.loads(Path(__file__).resolve().parent.with_name("pyproject.toml").read_text())["project"]
    requirements = project["dependencies"]
    for extra in sys.argv[1:]:
        requirements += project["optional-dependencies"][extra]
    print("\n".join(map(lowest, requirements)))
