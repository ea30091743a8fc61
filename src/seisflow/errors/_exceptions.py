"""The errors that bad input causes. Anything else that escapes is a bug."""

import re

__all__ = [
    "AmbiguityError",
    "DomainError",
    "FileError",
    "InputError",
    "MissingExtraError",
    "NotFoundError",
    "SeisflowError",
    "UnitError",
]


# A message about one argument opens with its name, as it is typed. Others open with a capital.
_LEADING_NAME = re.compile(
    r"(?:The (?:items|rows) of )?([a-z][a-z0-9_]*)"
    r"(?:[=\[]| \(| (?:must|is|are|has|have|holds?|needs?|keeps|reaches|lies?|gives?|differ)\b)"
)


class SeisflowError(Exception):
    """Base of every error raised on purpose. The message names the value, cause and remedy.

    Attributes
    ----------
    argument
        The name of the argument at fault, or None where no single one is.
    """

    argument: str | None = None

    def __init__(self, *args: object, argument: str | None = None) -> None:
        super().__init__(*args)
        named = _LEADING_NAME.match(args[0]) if args and isinstance(args[0], str) else None
        self.argument = argument or (named[1] if named else None)


class InputError(SeisflowError, ValueError):
    """A value is malformed, unphysical, or not enough for what was asked."""


class UnitError(InputError):
    """A unit is missing, unknown or of the wrong kind."""


class DomainError(InputError):
    """Data on different axes were mixed, such as measured depth with PP time."""


class AmbiguityError(InputError):
    """The input can be read in more than one way; the message says what settles it."""


class NotFoundError(SeisflowError, KeyError):
    """A curve, header, top or other named item does not exist."""

    def __str__(self) -> str:
        # KeyError would print the message in quotes, with its escapes.
        return Exception.__str__(self)


class FileError(SeisflowError):
    """A file cannot be read or written."""


class MissingExtraError(SeisflowError, ImportError):
    """An optional dependency is not installed."""
