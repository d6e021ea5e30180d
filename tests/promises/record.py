"""Record what a release promises: its interface, and files that it wrote.

Run this once for each release, with that release's Python: ``python record.py CHECKOUT ../stored/COMMIT``.
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import surface

import lmigen
from lmigen import System

DISCRETE = System(A=0.5, Ad=-0.25, B=1, C=1)
CONTINUOUS = System(A=-1, Ad=-0.5, B=1, C=1, time="continuous")
CLASSIC = System(A="[0.8 0; 0.05 0.9]", Ad="[-0.1 0; -0.2 -0.1]")
PLANT = System(A=1.2, Ad=0.1, B=1)
DELAYS = {"h1": 2, "h2": 5}


def averaged(matrix, *values):
    return System(form="averaging", mode=[{"steps": 1, matrix: value} for value in values])


def checks():
    """A (system, criterion, settings) for each criterion, and for each kind of variant."""
    for criterion in ("jensen", "wirtinger"):
        yield CLASSIC, criterion, DELAYS
        yield DISCRETE, criterion, DELAYS | {"decay": 0.99}
        yield DISCRETE, criterion, DELAYS | {"gamma": 20}
        for goal in ({}, {"decay": 0.01}, {"gamma": 20}, {"rate": 0.5}):
            yield CONTINUOUS, f"{criterion}-continuous", {"h1": 0.25, "h2": 0.5} | goal
    for order in range(4):
        yield DISCRETE, "bessel", DELAYS | {"order": order}
        yield CONTINUOUS, "bessel-continuous", {"h1": 0.25, "h2": 0.5, "order": order}
    yield DISCRETE, "bessel", DELAYS | {"decay": 0.99}
    yield CONTINUOUS, "bessel-continuous", {"h1": 0.25, "h2": 0.5, "rate": 0.5, "gamma": 20}
    for criterion in ("delay-range", "finsler", "finsler-dual"):
        yield DISCRETE, criterion, {"h1": 1, "h2": 2}
    yield DISCRETE, "finsler", {"h1": 1, "h2": 2, "gamma": 50}
    for uncertainty in ("constant", "time-varying"):
        vertices = [{"A": 0.5, "Ad": -0.2}, {"A": 0.4, "Ad": -0.1}]
        yield System(vertex=vertices, uncertainty=uncertainty), "wirtinger", DELAYS
    yield System(A=0.5, Ad=-0.1, Ad2=-0.1), "several-delays", DELAYS | {"g1": 1, "g2": 3}
    modes = System(B=1, C=1, mode=[{"steps": 1, "A": 1.2}, {"steps": 1, "A": 0.5}])
    yield modes, "periodic-lyapunov", {}
    yield modes, "periodic-gain", {"gamma": 20}
    yield averaged("A", 0.5, -1.5), "averaging", {"eps": 0.01, "theta": 0.1}
    yield averaged("A", 0, -1.5), "averaging", {"eps": 0.01}
    yield averaged("Ad", 0.5, -1.5), "averaging-delay", {"eps": 0.01, "h": 2}
    yield averaged("Ad", 0, -1.5), "averaging-delay", {"eps": 0.01, "h": 2}


def results(templates):
    """A name and a certified result for each of the checks, each design criterion and each template."""
    for system, criterion, settings in checks():
        yield criterion, lmigen.check(system, criterion, **settings)
    for criterion in ("design-dual", "design-direct"):
        for memory in (False, True):
            yield criterion, lmigen.design(PLANT, criterion=criterion, memory=memory, h1=1, h2=2)
    for template in sorted(templates.glob("*.py")):
        if template.stem == "congruence_design":
            yield template.stem, lmigen.design(PLANT, criterion=template, h1=1, h2=2)
        elif template.stem == "bounded_rate":
            yield template.stem, lmigen.check(CONTINUOUS, template, h2=0.5, mu=0.5, alpha=0.01)
        elif template.stem == "perturbed":
            yield template.stem, lmigen.check(DISCRETE, template, r=0.1, **DELAYS)
        else:
            yield template.stem, lmigen.check(DISCRETE, template, **DELAYS)


def record_files(checkout, target):
    shutil.copytree(checkout / "examples/templates", target / "templates", ignore=shutil.ignore_patterns("__*"))
    (target / "certificates").mkdir()
    for number, (name, result) in enumerate(results(target / "templates"), start=1):
        assert result, (name, result)
        result.certificate.save(target / "certificates" / f"{number:02}-{name}.json")
    lmigen.falsify(System(A=0.5, Ad=-0.55), h1=1, h2=4).save(target / "witness.json")


def record_interface(checkout, target):
    names = surface.exported_names() | surface.generated_names() | surface.returned_names()

    # The classes of the template language also hold the engine's own methods. Public are those that the
    # release's manual or templates use.
    sources = [*checkout.glob("docs/*.md"), *checkout.glob("*/templates/*.py"), checkout / "examples/tour.ipynb"]
    used = set(re.findall(r"[.`](\w+)", " ".join(path.read_text() for path in sources))) | surface.OPERATORS
    for name in list(names):
        member = re.fullmatch(r"lmigen\.symbolic\.[A-Z]\w*\.(\w+)", name)
        if member and member[1] not in used:
            del names[name]

    with tempfile.TemporaryDirectory() as folder:
        facts = names | dict.fromkeys(surface.flags())
        keys = surface.json_keys(Path(folder))
    for file, table in (("interface.json", facts), ("json-keys.json", keys)):
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items()]
        (target / file).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    checkout, target = (Path(argument).resolve() for argument in sys.argv[1:])
    target.mkdir()
    record_interface(checkout, target)
    record_files(checkout, target)
