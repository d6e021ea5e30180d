"""The jinja2 environment that all output formats share."""

import re
from pathlib import Path

import jinja2

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_ENVIRONMENT.filters["repr"] = repr
_ENVIRONMENT.tests["uses"] = lambda code, name: name in re.findall(r"\w+", code)


def render(template: str, /, **context: object) -> str:
    return _ENVIRONMENT.get_template(template).render(context)
