"""The one error that reading or publishing a feed raises on purpose, and its wording."""

from collections.abc import Iterable, Mapping

import click


class FeedError(click.ClickException):
    """Input that cannot be used. The message names the file, the line and the cause."""

    @classmethod
    def at(cls, file: object, line: int, cause: object) -> "FeedError":
        return cls(f"{file}, line {line}: {cause}")


def quoted(text: str, most: int = 60) -> str:
    """A user's text as a message shows it: short, with control characters escaped."""
    return repr(text if len(text) <= most else text[:most] + "...")


def listed(texts: Iterable[str], most: int = 12, remarks: Mapping[str, str] | None = None) -> str:
    """The first few of a user's texts, and how many more there are."""
    every = list(texts)
    shown = ", ".join(_remarked(text, (remarks or {}).get(text)) for text in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def _remarked(text: str, remark: str | None) -> str:
    return f"{quoted(text)} ({quoted(remark)[1:-1]})" if remark and remark != text else quoted(text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
