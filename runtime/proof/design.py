"""Feedback gains. The design inequalities only suggest a gain; the proof is a certificate for the closed loop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numbers import Exact, Floats, decimal, mapped, to_json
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
        """K and Kd as exact decimals, or None unless certified. With no memory, Kd is zero."""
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

    def _matrices(self) -> dict[str, Floats]:
        gains = self.certificate.model.gains if self.certificate else {}
        return {name: gain.astype(float) for name, gain in gains.items()}

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *(f'{name} = "{gain}"' for name, gain in self.extras().items())])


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


def design(
    designer: Checker,
    provers: Sequence[Checker],
    model: Model,
    given: Settings,
    solver: str | None,
    blocks: Blocks | None,
) -> Design:
    """Solve the designer's inequalities, round the gains, and let one of the provers certify the closed loop."""
    plant = replace(model, gains={})

    def prove(point: Mapping[str, Floats]) -> tuple[Certificate, Verification] | None:
        try:
            found = designer.module.gains(point)
        except np.linalg.LinAlgError:
            return None
        if not all((np.abs(gain) < 1e50).all() for gain in found.values()):
            return None
        for digits in _DIGITS:
            loop = replace(plant, gains={name: _rounded(gain, digits) for name, gain in found.items()})
            for prover in provers:
                result = decide(
                    prover, loop, {key: value for key, value in given.items() if key in prover.kinds}, solver
                )
                if result.certificate:
                    return result.certificate, Verification(True, result.conclusion)
        return None

    return Design(**vars(solve_and_prove(designer, plant, given, solver, prove, blocks)))


def _rounded(gain: Floats, digits: int) -> Exact:
    def entry(value: float) -> Fraction:
        return decimal(float(f"{value:.{digits}g}"))

    return mapped(entry, gain)
