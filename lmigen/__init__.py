"""From a Lyapunov-Krasovskii functional to a linear matrix inequality, and to a proof that anyone can recheck.

The names below load on first use, so that importing lmigen costs nothing. The template language is `lmigen.symbolic`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysing import periodic as periodic
    from .analysing import periodic_table as periodic_table
    from .auditing import audit as audit
    from .checking import check as check
    from .checking import check_table as check_table
    from .checking import verify as verify
    from .checking import write_sdpa as write_sdpa
    from .comparing import compare as compare
    from .deriving import derive as derive
    from .deriving import export as export
    from .designing import design as design
    from .falsifying import falsify as falsify
    from .mapping import stability_map as stability_map
    from .papers import reproduce as reproduce
    from .resolve import criteria as criteria
    from .runtime.certificate import Certificate as Certificate
    from .runtime.design import Design as Design
    from .runtime.errors import InputError as InputError
    from .runtime.errors import Interrupted as Interrupted
    from .runtime.results import Result as Result
    from .runtime.results import Verdict as Verdict
    from .runtime.sampling import sampled_data as sampled_data
    from .runtime.systems.readers import load as load
    from .runtime.systems.system import System as System
    from .runtime.table import Table as Table
    from .searching import scan as scan
    from .searching import search as search
    from .simulating import simulate as simulate

__version__ = "0.1.0"

_HOMES = {
    "Certificate": "runtime.certificate",
    "Design": "runtime.design",
    "InputError": "runtime.errors",
    "Interrupted": "runtime.errors",
    "Result": "runtime.results",
    "System": "runtime.systems.system",
    "Table": "runtime.table",
    "Verdict": "runtime.results",
    "audit": "auditing",
    "check": "checking",
    "check_table": "checking",
    "compare": "comparing",
    "criteria": "resolve",
    "derive": "deriving",
    "design": "designing",
    "export": "deriving",
    "falsify": "falsifying",
    "load": "runtime.systems.readers",
    "periodic": "analysing",
    "periodic_table": "analysing",
    "reproduce": "papers",
    "sampled_data": "runtime.sampling",
    "scan": "searching",
    "search": "searching",
    "simulate": "simulating",
    "stability_map": "mapping",
    "verify": "checking",
    "write_sdpa": "checking",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lmigen' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(_HOMES)
