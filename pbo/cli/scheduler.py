"""`--scheduler`: a connection to a Dask cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from pbo.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

_TIMEOUT = 5.0


@contextmanager
def connection(address: str | None) -> Iterator["Client | None"]:
    """Dask's own configuration supplies the certificates for a `tls://` address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install pbo-opt's `cluster` extra") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        if not address.strip():
            raise ValueError("the address is empty")  # Dask would start a cluster of its own
        client = Client(address, timeout=_TIMEOUT, set_as_default=False)
    except Exception as error:  # by address, network or certificate, Dask raises many kinds
        causes = filter(None, (error, error.__cause__))
        cause = ": ".join(str(each) or type(each).__name__ for each in causes)
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=1)
