"""What the parsers share: a place in a list of tokens, and the error for a wrong one."""

from abc import ABC, abstractmethod

from ..errors import AoiError, quoted


class TokenReader(ABC):
    source: str
    """The text as the user wrote it."""
    tokens: list[str]
    """The last one is empty."""
    place: int

    @abstractmethod
    def remedy(self) -> str:
        """A sentence for a user whose text goes wrong at the present token."""

    @property
    def token(self) -> str:
        return self.tokens[self.place]

    def advance(self) -> str:
        """Return the present token, and move on to the next one."""
        self.place += 1
        return self.tokens[self.place - 1]

    def fail(self, expected: str) -> AoiError:
        found = quoted(self.token) if self.token else "its end"
        return AoiError(
            f"cannot read {quoted(self.source)}: expected {expected}, but found {found}. "
            + self.remedy()
        )
