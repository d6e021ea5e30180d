"""Certified bounds against witnesses and exact values, on seeded random systems.

Run as ``python benchmarks/soundness.py [COUNT]``. The exit status is 1 if anything certified is refuted.
"""

import statistics
import sys
from dataclasses import dataclass, field

import numpy as np
from joblib import Parallel, delayed

import lmigen

CRITERIA = {
    "finsler": ("finsler", {}),
    "jensen": ("jensen", {}),
    "wirtinger": ("wirtinger", {}),
    "bessel order=2": ("bessel", {"order": 2}),
}
CAP = 25


@dataclass
class Outcome:
    bounds: dict[str, int] = field(default_factory=dict)
    unstable_from: int | None = None
    ratios: dict[str, float] = field(default_factory=dict)
    refuted: list[str] = field(default_factory=list)


def random_system(seed: int) -> tuple[lmigen.System, int]:
    """One to three states, a delayed term strong enough to destabilise, and stability at the shortest delay."""
    random = np.random.default_rng(seed)
    n, h1 = 1 + seed % 3, int(random.integers(0, 4))
    while True:
        A = random.uniform(0.6, 1) * np.eye(n) + 0.1 * random.normal(size=(n, n))
        Ad = -random.uniform(0.1, 0.5) * np.eye(n) + 0.1 * random.normal(size=(n, n))
        system = lmigen.System(A, Ad, B=random.normal(size=(n, 1)), C=random.normal(size=(1, n)))
        if lmigen.falsify(system, h=h1).growth < 0.98:
            return system, h1


def examine(seed: int) -> Outcome:
    (system, h1), outcome = random_system(seed), Outcome()
    for label, (name, options) in CRITERIA.items():
        [row] = lmigen.search(system, name, maximize="h2", h1=h1, cap=CAP, **options)
        if row.value is not None:
            outcome.bounds[label] = int(row.value)
    best = max(outcome.bounds.values(), default=h1 - 1)
    if outcome.bounds and lmigen.falsify(system, h1=h1, h2=best, effort=2):
        outcome.refuted.append(f"seed {seed}: h2 = {best} is certified and unstable")
    outcome.unstable_from = next((h2 for h2 in range(best + 1, CAP + 1) if lmigen.falsify(system, h1=h1, h2=h2)), None)
    for name in outcome.bounds.keys() & {"jensen", "wirtinger"}:
        h2 = (h1 + outcome.bounds[name]) // 2
        exact = {
            "gamma": max(row.norm2 or 0 for row in lmigen.periodic_table(system, h=range(h1, h2 + 1))),
            "decay": lmigen.falsify(system, h1=h1, h2=h2).growth,
        }
        for goal, truth in exact.items():
            [row] = lmigen.search(system, name, minimize=goal, h1=h1, h2=h2, tolerance=1e-3, **{goal: truth * 0.999})
            if row.value is not None:
                outcome.ratios[f"{name} {goal}"] = row.value / truth
                if row.value < truth * (1 - 1e-9):
                    outcome.refuted.append(f"seed {seed}: {name} {goal} = {row.value} < {truth}")
    return outcome


def main(count: int = 200) -> int:
    outcomes = Parallel(n_jobs=-1)(delayed(examine)(seed) for seed in range(count))
    print(
        f"{count} systems, {sum(item.unstable_from is not None for item in outcomes)} with a witness up to h2 = {CAP}"
    )
    for label in CRITERIA:
        gaps = [
            item.unstable_from - 1 - item.bounds[label]
            for item in outcomes
            if item.unstable_from and label in item.bounds
        ]
        middle, mean = statistics.median(gaps), statistics.mean(gaps)
        print(f"{label}: of {len(gaps)}, median gap {middle:g}, mean {mean:.2f}, no gap in {gaps.count(0)}")
    for label in sorted({label for item in outcomes for label in item.ratios}):
        ratios = [item.ratios[label] for item in outcomes if label in item.ratios]
        print(f"{label}: of {len(ratios)}, median ratio to the worst value known {statistics.median(ratios):.3f}")
    refuted = [text for item in outcomes for text in item.refuted]
    print("\n".join(refuted) or "nothing certified was refuted")
    return int(bool(refuted))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
