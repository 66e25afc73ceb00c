"""Why a broker could not be reached, in terms of the options that would mend it."""

import asyncio
import ssl

from aiokafka import errors

from worker.kafka.security import Sasl, Tls

#: Seconds that a broker has to answer at the start.
PATIENCE = 5

# OpenSSL's X509_V_ERR_HOSTNAME_MISMATCH and X509_V_ERR_IP_ADDRESS_MISMATCH.
_WRONG_NAME = (62, 64)


class Refused(Exception):
    """Fatal: the broker is there, and waiting will not make it accept these settings."""


async def explain(
    error: Exception, host: str, port: int, tls: Tls | None, sasl: Sasl | None
) -> str:
    """The likely cause of an `error` that may pass. Raises `Refused` for one that will not."""
    if refusal := _refusal(error, sasl):
        raise Refused(refusal)
    if isinstance(error, TimeoutError):
        return f"no answer in {PATIENCE} s"
    if isinstance(error, ConnectionRefusedError):
        return "connection refused; check --brokers and that the broker runs"
    if not isinstance(error, errors.KafkaError | ssl.SSLError | ConnectionError):
        return str(error)
    # A broker hangs up without a word on a client that speaks the wrong protocol. So does a
    # proxy whose broker is down, which is why only a TLS port met without TLS is fatal.
    encrypted = await _speaks_tls(host, port)
    if encrypted and tls is None:
        raise Refused("this port uses TLS; add --tls, or --tls-ca for an authority of your own")
    if tls and not encrypted:
        return "it hung up; the port may not use TLS"
    wishes = [] if sasl else ["SASL (--sasl-mechanism)"]
    if tls:
        wishes.append(f"{'another' if tls.cert else 'a'} client certificate (--tls-cert)")
    return f"it hung up; the port may expect {' or '.join(wishes)}" if wishes else "it hung up"


def _refusal(error: Exception, sasl: Sasl | None) -> str | None:
    if isinstance(error, ssl.SSLCertVerificationError):
        option = "--brokers" if error.verify_code in _WRONG_NAME else "--tls-ca"
        return f"its certificate is not trusted ({error.verify_message}); check {option}"
    if sasl is None:
        return None
    if isinstance(error, errors.UnsupportedSaslMechanismError):
        return f"it does not offer {sasl.mechanism}; check --sasl-mechanism"
    if isinstance(error, errors.IllegalSaslStateError):
        return "this port does not use SASL; drop the --sasl options or use another port"
    if isinstance(error, errors.SaslAuthenticationFailed):
        return f"it refused the user name {sasl.username!r} or the password"
    return None


async def _speaks_tls(host: str, port: int) -> bool:
    """Whether the port shows a certificate. Nothing is sent but the start of a handshake."""
    trusts_nobody = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        async with asyncio.timeout(PATIENCE):
            await asyncio.open_connection(host, port, ssl=trusts_nobody)
    except OSError as error:
        return isinstance(error, ssl.SSLCertVerificationError)
    return True
