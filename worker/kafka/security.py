"""TLS and SASL settings. Secrets are kept out of every `repr` and error message."""

import ssl
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from worker.kafka.errors import KafkaSetupError

SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")


@dataclass(frozen=True)
class Sasl:
    """A user's credentials, for one of `SASL_MECHANISMS`."""

    mechanism: str
    username: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class Tls:
    """TLS with the broker's name verified; mutual when `cert` is given. Files are PEM.

    Without `ca` the system's authorities are trusted. Without `key` it is read from `cert`.
    """

    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None
    key_password: str | None = field(default=None, repr=False)

    @cached_property
    def context(self) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=self.ca)
        except OSError as error:
            raise KafkaSetupError(
                f"--tls-ca: cannot read a PEM certificate from {self.ca} ({error.strerror})."
            ) from None
        if self.cert is not None:
            try:
                # Given no password at all, OpenSSL would ask for one on the terminal.
                context.load_cert_chain(self.cert, self.key, self.key_password or "")
            except OSError as error:
                raise KafkaSetupError(
                    f"Cannot load the client certificate {self.cert} with the key in "
                    f"{self.key or self.cert} ({error.strerror}). Both must be PEM and belong "
                    "together, and an encrypted key needs --tls-key-password-file."
                ) from None
        return context
