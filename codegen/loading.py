"""Running a template file that the user has named."""

import sys
import traceback
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from ..symbolic.criterion import Criterion
from ..symbolic.errors import DerivationError

BUILT_IN = Path(__file__).parent.with_name("symbolic") / "templates"


def run_template(path: Path) -> Criterion:
    """Execute a template and return its `criterion`, described by its docstring. It may import files beside it."""
    module = ModuleType(f"lmigen_template_{path.stem}")
    module.__file__ = str(path)
    folder, loaded = path.resolve().parent, set(sys.modules)
    sys.path.append(str(folder))
    sys.modules[module.__name__] = module
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise DerivationError(_locate(error, path)) from error
    finally:
        sys.path.remove(str(folder))
        for name in set(sys.modules) - loaded:  # so that a later run sees edits to the files beside the template
            if Path(getattr(sys.modules[name], "__file__", None) or "").resolve().parent == folder:
                del sys.modules[name]
    criterion = getattr(module, "criterion", None)
    if not isinstance(criterion, Criterion):
        raise DerivationError(f"{path}: a template must end with criterion = derive(V, along=..., using=[...])")
    return replace(criterion, description=(module.__doc__ or "").strip())


def _locate(error: BaseException, path: Path) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    if isinstance(error, SyntaxError):
        return f"{error.filename or path}, line {error.lineno}: {error.msg}"
    cause = str(error) if isinstance(error, DerivationError) else f"{type(error).__name__}: {error}"
    return f"{path}, line {lines[-1]}: {cause}" if lines else f"{path}: {cause}"
