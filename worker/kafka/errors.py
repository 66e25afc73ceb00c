"""Faults that an operator has to mend. The command line prints them without a traceback."""

import click


class KafkaSetupError(click.ClickException):
    """Fatal: a setting, a credential or a topic is wrong, and trying again will not help."""


class BrokerUnreachable(KafkaSetupError):
    """Recoverable: no broker answers at present."""
