"""Feedback gains. The design inequalities only suggest a gain; the proof is a certificate for the closed loop."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Exact, Floats, decimal, mapped, to_json
from ..output.notebook import equations
from ..systems.model import Model
from .certificate import Certificate, Verification
from .checker import Blocks, Checker, Settings
from .decide import decide, solve_and_prove
from .results import Result

_DIGITS = (6, 10, 15)


@dataclass(frozen=True, repr=False)
class Design(Result):
    """A verdict on a design. If certified, the certificate is that of the closed loop with `gains` as printed."""

    @property
    def gains(self) -> dict[str, Exact] | None:
        """K and Kd as exact decimals, or None unless certified. With no memory, Kd is the file's, or zero."""
        if self.certificate is None:
            return None
        found = self.certificate.model.gains
        return {name: found.get(name, next(iter(found.values())) * 0) for name in ("K", "Kd")}

    @property
    def K(self) -> Floats | None:
        return self.gains["K"].astype(float) if self.gains else None

    @property
    def Kd(self) -> Floats | None:
        return self.gains["Kd"].astype(float) if self.gains else None

    def extras(self) -> dict[str, str]:
        found = self.certificate.model.gains if self.certificate else {}
        return {name: _matlab(gain) for name, gain in found.items()}

    def to_json(self) -> dict[str, Any]:
        gains = self.gains and {name: gain.astype(float).tolist() for name, gain in self.gains.items()}
        return super().to_json() | {"gains": gains}

    def _displayed(self) -> str:
        gains = self.certificate.model.gains if self.certificate else {}
        return equations({name: gain.astype(float) for name, gain in gains.items()}, digits=max(_DIGITS))

    def __repr__(self) -> str:
        """All that follows the first line is TOML, so that it can go into the system file."""
        gains = [f'{name} = "{gain}"' for name, gain in self.extras().items()]
        return "\n".join([f"{self.verdict}: {self.conclusion}", *gains, *(f"# {note}" for note in self.notes())])


def _matlab(matrix: Exact) -> str:
    return "[" + "; ".join(" ".join(str(to_json(entry)) for entry in row) for row in matrix) + "]"


def block_sizes(model: Model, states: Sequence[int] | None, inputs: Sequence[int] | None) -> Blocks | None:
    """The blocks of a decentralised gain. If the inputs' are not given, they are those of the states, or one each."""
    if states is None:
        if inputs is not None:
            raise InputError("the blocks of the inputs need those of the states too")
        return None
    n, m = model.vertices[0]["B"].shape
    if inputs is None:
        if m not in (n, len(states)):
            raise InputError(f"say how the {m} inputs are shared among the {len(states)} blocks, with --input-blocks")
        inputs = states if m == n else [1] * m
    for sizes, total, what, least in ((states, n, "states", 1), (inputs, m, "inputs", 0)):
        if len(sizes) != len(states) or any(size != int(size) or size < least for size in sizes) or sum(sizes) != total:
            given = ",".join(map(str, sizes))
            raise InputError(f"the blocks {given} must be {len(states)} sizes that add up to the {total} {what}")
    return {"n": [int(size) for size in states], "m": [int(size) for size in inputs]}


def _sought(designer: Checker) -> list[str]:
    """The gains that the designer does not fix at zero. Any values of its variables tell their names."""
    return list(designer.module.gains(defaultdict(lambda: np.eye(1))))


def kept_gains(designer: Checker, model: Model) -> dict[str, Exact]:
    """The gains of the system's file that the designer does not look for."""
    return {name: gain for name, gain in model.gains.items() if name not in _sought(designer)}


def open_to_gains(designer: Checker, model: Model) -> Model:
    """The loop that the designer tries to close, with zero for each gain that is sought."""
    zero = model.vertices[0]["B"].T * 0
    return replace(model, gains={**model.gains, **dict.fromkeys(_sought(designer), zero)})


def design(
    designer: Checker,
    provers: Sequence[Checker],
    model: Model,
    given: Settings,
    solver: str | None,
    blocks: Blocks | None,
) -> Design:
    """Solve the designer's inequalities, round the gains, and let one of the provers certify the closed loop.

    A gain of the system's file stays in the loop, unless it is one of those that are sought.
    """
    plant = replace(model, gains=kept_gains(designer, model))

    def prove(point: Mapping[str, Floats]) -> tuple[Certificate, Verification] | None:
        try:
            found = designer.module.gains(point)
        except np.linalg.LinAlgError:
            return None
        if not all((np.abs(gain) < 1e50).all() for gain in found.values()):
            return None
        for digits in _DIGITS:
            rounded = {name: _rounded(gain, digits) for name, gain in found.items()}
            loop = replace(plant, gains={**rounded, **plant.gains})
            for prover in provers:
                result = decide(
                    prover, loop, {key: value for key, value in given.items() if key in prover.kinds}, solver
                )
                if result.certificate:
                    return result.certificate, Verification(True, result.conclusion, result.decay_rate, result.claim)
        return None

    return Design(**vars(solve_and_prove(designer, plant, given, solver, prove, blocks)))


def _rounded(gain: Floats, digits: int) -> Exact:
    def entry(value: float) -> Fraction:
        return decimal(float(f"{value:.{digits}g}"))

    return mapped(entry, gain)
