"""Describes the public interface of whichever lmigen is installed, as plain data.

`record.py` stores this description for a release, and `test_interface.py` compares today's with it.
"""

import contextlib
import inspect
import io
import json
import pkgutil
from importlib import import_module
from pathlib import Path

import typer.main

import lmigen
import lmigen.generated
from lmigen.cli import app, main

EXAMPLES = Path(__file__).parents[2] / "examples"
MODULES = ("lmigen", "lmigen.operators", "lmigen.symbolic", "lmigen.symbolic.notation")
OPERATORS = {f"__{name}__" for name in ("bool", "call", "getitem", "iter", "len")} | {
    f"__{name}__" for name in ("add", "radd", "sub", "neg", "mul", "rmul", "truediv")
}

SYSTEM_FILES = {
    "scalar.toml": "A = 0.5\nAd = -0.55\n",
    "flow.toml": 'time = "continuous"\nA = 0\nAd = -1\n',
    "plant.toml": "A = 1.2\nAd = 0.1\nB = 1\n",
    "modes.toml": "B = 1\nC = 1\n[[mode]]\nsteps = 1\nA = 1.2\n[[mode]]\nsteps = 1\nA = 0.5\n",
    "fast.toml": 'form = "averaging"\n[[mode]]\nsteps = 1\nA = 0.5\n[[mode]]\nsteps = 1\nA = -1.5\n',
}
COMMAND_LINES = [
    "list",
    "check scalar.toml jensen h1=1 h2=2 --certificate proof.json",
    "verify proof.json",
    "check scalar.toml jensen h1=1 h2=2,9 --jobs 1",
    "check fast.toml averaging eps=0.01 theta=0.1",
    "search scalar.toml jensen --max h2 h1=1 --bracket",
    "search scalar.toml jensen --scan h2=1..4 h1=1 --jobs 1",
    "design plant.toml h1=1 h2=2 --memory",
    "design plant.toml h1=1 --max h2 --cap 2",
    "audit finsler {examples}/claims/finsler-slip.tex",
    "periodic modes.toml --horizon 4",
    "falsify scalar.toml h1=1 h2=4",
    "falsify flow.toml h=2",
    "compare scalar.toml jensen finsler h1=1",
    "simulate scalar.toml h=1 --steps 3",
    "reproduce jbara",
]


def parameters(function):
    """Each parameter as "name kind" or "name kind default"."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # a constructor that is inherited from a built-in class
        return None
    described = []
    for parameter in signature.parameters.values():
        default = "" if parameter.default is parameter.empty else f" {parameter.default!r}"
        described.append(f"{parameter.name} {parameter.kind.name.lower()}{default}")
    return described


def members(owner):
    """The public attributes of a class or an instance: parameters for a method, and None for a value."""
    kind = owner if inspect.isclass(owner) else type(owner)
    names = {*dir(owner), *getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "__annotations__", ())}
    found = {}
    for name in sorted(names):
        if name in OPERATORS:
            found[name] = None
        elif not name.startswith("_"):
            member = getattr(kind, name, None)
            found[name] = parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
    return found


def exported_names():
    """Every exported name, and the members of the exported classes."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value) if callable(value) else None
            if inspect.isclass(value):
                found |= {f"{path}.{member}": described for member, described in members(value).items()}
    return found


def generated_names():
    """The functions and the keys of ABOUT of each generated module."""
    found = {f"lmigen.generated.CATALOGUE[{name}]": None for name in lmigen.generated.CATALOGUE}
    for entry in pkgutil.iter_modules(lmigen.generated.__path__, "lmigen.generated."):
        module = import_module(entry.name)
        for name, value in vars(module).items():
            is_own = getattr(value, "__module__", "").startswith("lmigen")
            if is_own and callable(value) and not name.startswith("_"):
                found[f"{entry.name}.{name}"] = parameters(value)
        found |= {f"{entry.name}.ABOUT[{key}]": None for key in getattr(module, "ABOUT", ())}
    return found


def returned_names():
    """The attributes of what the library returns. These classes are known by the call, as their homes may change."""
    scalar = lmigen.System(A=0.5, Ad=-0.55)
    modes = EXAMPLES / "four-modes.toml"
    checked = lmigen.check(scalar, "jensen", h1=1, h2=2)
    simulation = lmigen.simulate(scalar, h=1, steps=3)
    audit = lmigen.audit("finsler", EXAMPLES / "claims" / "finsler-slip.tex")
    results = {
        "System()": scalar,
        "audit()": audit,
        "audit().differences[0]": audit.differences[0],
        "check()": checked,
        "check().certificate": checked.certificate,
        "compare()": lmigen.compare(scalar, ["jensen"], h1=1, bracket=False),
        "criteria()[0]": lmigen.criteria()[0],
        "design()": lmigen.design(lmigen.System(A=1.2, Ad=0.1, B=1), h1=1, h2=2),
        "falsify()": lmigen.falsify(scalar, h=9),
        "periodic()": lmigen.periodic(modes),
        "periodic_table()": lmigen.periodic_table(modes),
        "scan()[0]": lmigen.scan(scalar, "jensen", "h2", [1, 3], h1=1, jobs=1)[0],
        "search()[0]": lmigen.search(scalar, "jensen", maximize="h2", h1=1)[0],
        "simulate()": simulation,
        "simulate().runs[0]": simulation.runs[0],
        "stability_map()": lmigen.stability_map(scalar, "jensen", h1=[0, 1], h2=[1, 2], jobs=1),
        "verify()": lmigen.verify(checked.certificate),
    }
    return {f"{call}.{name}": value for call, result in results.items() for name, value in members(result).items()}


def flags():
    """Every spelling of every option, with whether it takes a value and may be repeated."""
    root = typer.main.get_command(app)
    found = []
    for name, command in {"": root, **root.commands}.items():
        found.append(f"lmigen {name}")
        for option in command.params:
            if option.param_type_name != "option":
                continue
            for spelling in (*option.opts, *option.secondary_opts):
                found.append(f"lmigen {name} {spelling}" if option.is_flag else f"lmigen {name} {spelling} VALUE")
                if option.multiple:
                    found.append(f"lmigen {name} {spelling} VALUE...")
    return found


def json_keys(folder):
    """The paths of the keys that each of COMMAND_LINES prints. The commands write their files to `folder`."""
    for name, text in SYSTEM_FILES.items():
        (folder / name).write_text(text)
    found = {}
    for line in COMMAND_LINES:
        arguments = [word.format(examples=EXAMPLES) for word in line.split()]
        printed = io.StringIO()
        with contextlib.chdir(folder), contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            main([*arguments, "--json"])
        found[line] = sorted(set(_key_paths(json.loads(printed.getvalue()))))
    return found


def _key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _key_paths(item, f"{path}[]")
