"""The built-in criteria, one a file. Each is a template that a user could have written.

Importing one, as in ``from lmigen.symbolic.templates.wirtinger import V, system``, derives nothing. Its `criterion` is
derived when it is first asked for.
"""

from ._importing import derive_on_demand

derive_on_demand(__name__)
