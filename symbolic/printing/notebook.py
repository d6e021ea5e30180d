"""A criterion as Markdown with mathematics, which Jupyter renders."""

from collections.abc import Iterable, Iterator

from ..engine.criterion import Criterion
from . import layout, tex
from .report import goals, is_long


def _aligned(lines: Iterable[str]) -> str:
    return "$$\\begin{aligned} " + " \\\\ ".join(lines) + " \\end{aligned}$$"


def theorem(criterion: Criterion) -> str:
    return "\n\n".join(_paragraphs(criterion))


def _paragraphs(criterion: Criterion) -> Iterator[str]:
    system = criterion.system
    conditions = ", ".join(
        f"${text}$" + "".join(f" for ${guard}$" for guard in guards)
        for inequality in criterion.inequalities
        for text, guards in layout.conditions(inequality)
    )
    if criterion.derived:
        spans = (" \\le ".join(map(tex.scalar, (item.low, item.value, item.high))) for item in system.varying)
        rates = zip(("\\ge", "\\le"), system.rate_bounds, strict=True)
        limits = [
            f"{tex.scalar(d.following)} {sign} {tex.scalar(b)}"
            for sign, b in rates
            if b is not None
            for d in system.varying
        ]
        facts = ",\\quad ".join([f"{tex.vector(system.advanced)} = {tex.vector(system.successor)}", *spans, *limits])
        first, *others = layout.terms(criterion.functional, None)
        yield from ("For the system", f"$${facts}$$", "the functional")
        yield _aligned([f"V({system.now}) &= {first}", *(f"&\\quad {term}" for term in others)])
        yield f"proves exponential stability{goals(criterion).replace('*', ' ')} if {conditions}."
    else:
        yield f"A hand-written LMI, which no derivation backs: {conditions}."
    yield from (f"$${tex.scalar(name)} = {tex.scalar(value)}$$" for name, value in criterion.definitions.items())
    for item in (item for item in criterion.inequalities if not item.matrix.whole_symbol):
        if is_long(item):
            yield f"${layout.head(item)}$ has too many terms to show here; `print` gives it in factored form."
            continue
        yield from [f"$${layout.head(item)} = {frame}$$"] if (frame := layout.frame(item)) else []
        blocks = [f"{name} &= " + " \\\\ &\\quad ".join(lines) for name, lines in layout.blocks(item)]
        yield from [_aligned(blocks)] if blocks else []
    yield from (f"$${tex.name(name)} = {tex.matrix(gain)}$$" for name, gain in criterion.gains.items() if gain)
    for case in criterion.cases:
        yield "The steps of the proof:\n\n" + "\n".join(f"1. {step.title}" for step in case.steps)
