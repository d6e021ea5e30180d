"""``lmigen check``."""

import lmigen

from .arguments import Assignments, CertificateFile, CriterionName, Json, Solver, SystemFile, settings
from .output import finish, save_certificates


def command(
    system: SystemFile,
    criterion: CriterionName,
    assignments: Assignments = None,
    certificate: CertificateFile = None,
    solver: Solver = None,
    as_json: Json = False,
) -> None:
    """Test a system with a criterion: certified, infeasible or undecided."""
    given = settings(assignments, lmigen.check_table)
    table = lmigen.check_table(system, criterion, solver=solver, **given)
    save_certificates(certificate, [(result.settings, result) for result in table])
    finish(table if any(isinstance(value, list) for value in given.values()) else table[0], as_json)
