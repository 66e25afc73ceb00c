"""The faults of the stream, and whether the worker outlives them."""

import click


class Conflict(Exception):
    """Recoverable: another writer has appended to the changelog, so it has to be read again."""


class StateError(click.ClickException):
    """Fatal: the stored state cannot be used, and is left as it is."""
