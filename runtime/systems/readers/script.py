"""A MATLAB script, or a file of functions, as a workspace. It is parsed and followed, never run."""

from collections.abc import Callable, Collection, Mapping
from functools import cache
from pathlib import Path

from ...base.errors import InputError
from ...base.files import read_text
from ...matlab import parse_program, tree
from ...matlab.names import reads, writes
from ..evaluation.library import FUNCTIONS
from ..evaluation.values import Datum
from ..meaning import usual
from ..meaning.let import names_in, split
from ..meaning.workspace import Workspace, holds_system
from ..scripts.dde import is_right_side
from ..scripts.interpreter import Script
from ..scripts.scope import Variables
from .archives import mat_variables

MAX_SCRIPT_BYTES = 4 << 20


def read_script(path: Path, let: Mapping[str, str], declared: Collection[str] = ()) -> tuple[Workspace, dict[str, str]]:
    """The workspace, and those definitions in `let` that are matrices of the system. The others pin its variables."""
    program = parse_program(read_text(path, MAX_SCRIPT_BYTES))
    inputs = {name for function in program.functions for name in function.inputs}
    matrices, pinned = split(let, writes(program) | inputs | (reads(program) - FUNCTIONS.keys()), declared)
    asked = names_in(matrices)

    def wanted(name: str) -> bool:
        return name in asked or usual.may_matter(name)

    @cache
    def load(name: str) -> Mapping[str, Datum]:
        file = path.parent / (name if name.lower().endswith(".mat") else f"{name}.mat")
        if not file.is_file():
            raise InputError(f"there is no file {file.name[:60]}")
        return mat_variables(file, lambda name: name in reads(program) or wanted(name))

    try:
        return _workspace(Script(program, load), wanted, pinned), matrices
    except RecursionError:
        raise InputError("the code is nested too deeply") from None


def _workspace(script: Script, wanted: Callable[[str], bool], pinned: Mapping[str, Datum]) -> Workspace:
    """The variables at the end. If they hold no system, those before a `clear`, or those of a local function."""
    program = script.program
    is_function_file = not program.body and bool(program.functions)
    main = program.functions[0] if is_function_file else None
    scope = script.follow(main, wanted, pinned)
    equations = list(script.equations)
    if main is not None and not equations and not pinned and is_right_side(main):
        equations.append(script.equation_of(main))
    variables = next((each for each in [scope.variables, *reversed(scope.cleared)] if _has_state(each)), None)
    notes = [] if variables is scope.variables or variables is None else ["the matrices are those before a clear"]
    local = [function for function in program.functions if function is not main and _sets_state(function)]
    if variables is None and len(local) == 1:
        scope = script.follow(local[0], wanted, pinned)
        notes = [f"the matrices are those inside the function {local[0].name}"]
    return Workspace(variables or scope.variables, program, scope.history, equations, notes=notes)


def _has_state(variables: Variables) -> bool:
    return any(usual.STATE.fullmatch(name) or holds_system(variable.value) for name, variable in variables.items())


def _sets_state(function: tree.Function) -> bool:
    return any(map(usual.STATE.fullmatch, writes(function)))
