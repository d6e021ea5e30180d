"""A slip planted in the engine or in a lemma must be refuted by the brute-force expansion."""

import inspect
import textwrap

import pytest

from lmigen.symbolic import ExpansionError
from lmigen.symbolic.algebra import terms
from lmigen.symbolic.derivation import assembly
from lmigen.symbolic.derivation import pipeline as derivation
from lmigen.symbolic.engine import cases, order
from lmigen.symbolic.engine.discrete import difference, dynamics, entries, profiles
from lmigen.symbolic.language import inequality
from lmigen.symbolic.lemmas import jensen, reciprocal, split, summation, wirtinger
from lmigen.symbolic.templates import jensen as jensen_template
from lmigen.symbolic.templates import wirtinger as wirtinger_template

MUTATIONS = [
    (profiles.Profile._summed, "canonical(far + 1)", "canonical(far)"),
    (profiles.Profile._summed, "Range(end, s + 1, far)", "Range(end, s, far)"),
    (profiles.Profile._summed, "Range(end, s + 1, near - 1)", "Range(end, s + 1, near)"),
    (profiles.Profile.aligned, "1 if constant > offset else -1", "-1 if constant > offset else 1"),
    (order.Order.cut, "weights.get(lag, ZERO)", "2 * weights.get(lag, ZERO)"),
    (profiles._polynomial_sum, "last + 1", "last"),
    (difference.Telescoped.split, "k - far - offset + 1", "k - far - offset"),
    (difference.telescope, "k - lag}", "k - lag - 1}"),
    (entries._entries, "-weight.xreplace({s: far})", "weight.xreplace({s: far})"),
    (entries._entries, "share * moment.count", "share * (moment.count - 1)"),
    (entries.SumMoment.definition, "k - self.far, k - self.near", "k - self.far + 1, k - self.near"),
    (inequality.Scope.widest, "> ZERO", "< ZERO"),
    (cases.scope_of, "*case.range_of(symbol)", "case.range_of(symbol)[0], case.range_of(symbol)[1] - 1"),
    (dynamics.dynamics_steps, "- x(k + 1 - lag))", "+ x(k + 1 - lag))"),
    (assembly._assemble, "Form(term.coefficient", "Form(abs(term.coefficient)"),
    (terms.merge, "+= term.weight", "+= 2 * term.weight"),
    (summation.Window.project, "limits.variable - limits.first", "limits.variable - limits.first + 1"),
    (summation.Window.bound, "ratio(self.least,", "ratio(2 * self.least,"),
    (wirtinger.Wirtinger._bound, "else 3", "else 4"),
    (wirtinger.Wirtinger._bound, "ratio(length + 1, length - 1)", "ratio(length + 2, length - 1)"),
    (wirtinger.Wirtinger._bound, "/ (length + 1))", "/ (length + 1) * 1.01)"),
    (jensen.Jensen.apply, "[(1, ", "[(1.01, "),
    (reciprocal.ReciprocallyConvex.apply, ', positive(Psi, context.fresh("Psi"))', ""),
    (reciprocal.ReciprocallyConvex.apply, "positive(Psi,", "positive(bmat([[2 * R1, X], [X.T, 2 * R2]]),"),
    (split.SplitWindow.bound, "-ratio(self.first.scale,", "-ratio(2 * self.first.scale,"),
]


@pytest.mark.parametrize(("function", "old", "new"), MUTATIONS, ids=[f"{f.__name__}:{new}" for f, _, new in MUTATIONS])
def test_a_planted_slip_is_refuted(function, old, new, monkeypatch):
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1
    scope = {}
    exec("from __future__ import annotations\n" + source.replace(old, new), function.__globals__, scope)
    monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)
    template = jensen_template if function.__module__ == jensen.__name__ else wirtinger_template
    lemma = jensen.Jensen() if template is jensen_template else wirtinger.Wirtinger()
    with pytest.raises(ExpansionError):
        derivation.derive(template.V, along=template.system, using=[lemma, reciprocal.ReciprocallyConvex()])
