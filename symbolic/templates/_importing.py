"""Imports a built-in template without deriving it.

Templates borrow each other's functionals, and a derivation takes seconds. So that a built-in template can still end
with a plain ``criterion = derive(...)``, as a user's does, the importer holds that statement back until it is needed.
"""

import ast
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType


def derive_on_demand(package: str) -> None:
    """From now on, import the modules of this package as templates."""
    sys.meta_path.insert(0, _TemplateFinder(package))


class _TemplateFinder:
    def __init__(self, package: str) -> None:
        self._package = package

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.rpartition(".")[0] != self._package:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _TemplateLoader(name, spec.loader.path)
        return spec


class _TemplateLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        statements = ast.parse(self.get_data(self.path), self.path).body
        namespace = vars(module)
        if statements and _assigns(statements[-1], "criterion"):
            self._run(statements[:-1], module)
            _defer(module, lambda: self._run(statements[-1:], module))
            return
        self._run(statements, module)
        if "criterion" in namespace and any(_assigns(statement, "V") for statement in statements):
            # The template has one functional, which its options only extend. Its criterion is that functional's.
            with_options = namespace.pop("criterion")
            _defer(module, lambda: namespace.update(criterion=with_options()))

    def _run(self, statements: list[ast.stmt], module: ModuleType) -> None:
        exec(compile(ast.Module(statements, type_ignores=[]), self.path, "exec"), vars(module))


def _assigns(statement: ast.stmt, name: str) -> bool:
    if not isinstance(statement, ast.Assign):
        return False
    return any(isinstance(target, ast.Name) and target.id == name for target in statement.targets)


def _defer(module: ModuleType, define_criterion: Callable[[], None]) -> None:
    """Let the first look at `module.criterion` define it, through the module's ``__getattr__`` (PEP 562)."""
    namespace = vars(module)

    def missing(name: str) -> object:
        if name != "criterion":
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        define_criterion()
        return namespace[name]

    public = [*(name for name in namespace if not name.startswith("_")), "criterion"]
    namespace.update(__getattr__=missing, __dir__=lambda: public, __all__=public)
