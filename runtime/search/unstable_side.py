"""What a search knows about the values beyond its result."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class UnstableSide:
    """The unstable side of a bracket.

    >>> UnstableSide(direction=1, onwards=True, value=17).text
    'unstable from 17'
    >>> UnstableSide(direction=1, onwards=False, looked_to=40).text
    'no instability found up to 40'
    """

    direction: int
    onwards: bool
    """Whether a witness for one value serves all values beyond it, as it does for the end of a range of delays."""
    value: int | float | None = None
    """The first value at which a witness of instability was found. Values before it may be unstable too."""
    looked_to: int | float | None = None
    """With no witness, the last value that was tried."""
    sampled: bool = False
    """Whether values on the way were skipped."""
    caveat: str = ""
    """What kind of witness was not looked for."""
    obstacle: str = ""
    """Why the search could not go on, or could not start."""

    @property
    def text(self) -> str:
        """The second half of a bracket's sentence."""
        if self.value is not None:
            finding = f"{self._preposition} {self.value}" + (" down" if self.onwards and self.direction < 0 else "")
        elif self.looked_to is not None:
            finding = f"no instability found {self._extent}"
        else:
            return f"instability could not be looked for: {self.obstacle}"
        remarks = [self.caveat, f"could not look further: {self.obstacle}" if self.obstacle else ""]
        return f"{finding} ({'; '.join(filter(None, remarks))})" if any(remarks) else finding

    @property
    def heading(self) -> str:
        """The name of its row in a table."""
        return f"{self._preposition} ({self.caveat})" if self.caveat else self._preposition

    @property
    def cell(self) -> str:
        """Its entry in that row."""
        if self.value is not None:
            return str(self.value)
        return "not looked for" if self.looked_to is None else f"not found {self._extent}"

    @property
    def _preposition(self) -> str:
        return "unstable from" if self.onwards else "unstable at"

    @property
    def _extent(self) -> str:
        extent = f"{'up' if self.direction > 0 else 'down'} to {self.looked_to}"
        return f"at some values {extent}" if self.sampled else extent

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"text": self.text}
