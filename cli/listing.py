"""``lmigen list``."""

import lmigen

from .arguments import Json
from .output import finish


def command(as_json: Json = False) -> None:
    """List the built-in criteria, their settings and what each proves."""
    finish(lmigen.criteria(), as_json)
