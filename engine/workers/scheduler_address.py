"""The connection to a Dask scheduler, or one sentence on what is wrong with its address."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..errors import Unavailable
from .background import in_background

if TYPE_CHECKING:
    from distributed import Client

_ADVICE = "give the address that `dask scheduler` prints, such as tcp://head:8786"
_LOCATION = re.compile(r"(?:[\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})(?:/\S*)?")
_HIGHEST_PORT = 65535


def connect(address: str, seconds: float) -> Client:
    """Connect to the scheduler, if it answers within `seconds`. Dask must be installed."""
    from distributed import Client

    address = address.strip()
    named = f"{address!r:.100}"
    if _protocol_of(address, named) == "tls" and not _has_security_loader():
        _check_tls_settings(named)
    try:
        # Dask's own timeout does not cover a port that accepts the connection and then says nothing.
        return in_background(lambda: Client(address, timeout=seconds, set_as_default=False)).result(
            2 * seconds
        )
    except OSError:
        raise Unavailable(
            f"No Dask scheduler answers at {named}; check the host, the port and whether it uses TLS."
        ) from None
    except Exception as error:  # Each of Dask's protocols and settings fails in a way of its own.
        raise Unavailable(f"Dask cannot connect to {named} ({_cause(error)}); {_ADVICE}.") from None


def _protocol_of(address: str, named: str) -> str:
    """Return an address's protocol. Refuse a malformed one, which Dask would try until its time is up."""
    from distributed.comm.addressing import parse_address
    from distributed.comm.registry import get_backend

    protocol, location = parse_address(address)
    try:
        get_backend(protocol)
    except (ValueError, ImportError):
        raise Unavailable(f"Dask has no protocol {protocol!r:.30}; {_ADVICE}.") from None
    parts = _LOCATION.fullmatch(location)
    if parts is None or not 0 < int(parts["port"]) <= _HIGHEST_PORT:
        raise Unavailable(f"{named} is not a host and a port from 1 to {_HIGHEST_PORT}; {_ADVICE}.")
    return str(protocol)


def _has_security_loader() -> bool:
    """Tell whether the site gives Dask its certificates through a function, in place of the settings."""
    import dask.config

    return bool(dask.config.get("distributed.client.security-loader", None))


def _check_tls_settings(named: str) -> None:
    from distributed import Security

    mend = "set ca-file, client.cert and client.key under distributed.comm.tls in Dask's configuration"
    try:
        context = Security().get_connection_args("client")["ssl_context"]
    except (OSError, ValueError) as error:
        raise Unavailable(f"Dask cannot use its TLS certificates ({_cause(error)}); {mend}.") from None
    if context is None:
        raise Unavailable(f"{named} needs TLS certificates; {mend}, or use a tcp:// address.")


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:150].rstrip(".") or type(error).__name__
