"""The address that a request came from, behind a TLS proxy that the operator trusts."""

import socket
import time
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from schedule_auction.errors import InputError

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

# A proxy in a container comes back with another address.
_SECONDS_BETWEEN_LOOKUPS = 30


def address_of(text: str) -> Address | None:
    """With any port left off, and an IPv4 address as itself even if it came in IPv6's form."""
    text = text.strip().strip('"')
    try:
        has_port = text.startswith("[") or text.count(":") == 1
        address = ip_address(urlsplit(f"//{text}").hostname or "" if has_port else text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _networks(given: str) -> list[Network]:
    if given == "*":
        return [ip_network("0.0.0.0/0"), ip_network("::/0")]
    if address := address_of(given) if "/" not in given else None:
        return [ip_network(address)]
    try:
        if "/" not in given and not given.replace(".", "").isdigit():
            found = (address_of(str(info[4][0])) for info in socket.getaddrinfo(given, None))
            return [ip_network(address) for address in found if address]
        network = ip_network(given, strict=False)
    except (OSError, ValueError):
        cause = "it is no address, no network such as 10.0.0.0/24, and no name that can be found"
        raise InputError(cause).within(f"--trusted-proxy {given!r}") from None
    mapped = getattr(network.network_address, "ipv4_mapped", None)
    return [ip_network((mapped, network.prefixlen - 96)) if mapped else network]


class TrustedProxies:
    """From addresses, networks and host names, with commas between them."""

    def __init__(self, given: str | None) -> None:
        self._given = [part.strip() for part in given.split(",")] if given else []
        self._look_up()

    def _look_up(self) -> None:
        self._next_lookup = time.monotonic() + _SECONDS_BETWEEN_LOOKUPS
        self._networks = [network for part in self._given for network in _networks(part)]

    def _trusts(self, peer: Address) -> bool:
        if time.monotonic() >= self._next_lookup:
            with suppress(InputError):
                self._look_up()
        return any(peer in network for network in self._networks)

    def client(self, peer: str, forwarded_for: str) -> str:
        """Only the header's last entry is the proxy's own word. The client wrote the others."""
        address = address_of(peer)
        if address and forwarded_for and self._trusts(address):
            address = address_of(forwarded_for.rpartition(",")[2]) or address
        return str(address or peer)

    def in_front_of(self, app: WSGIApplication) -> WSGIApplication:
        def forward(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
            forwarded_for = environ.pop("HTTP_X_FORWARDED_FOR", "")
            environ["REMOTE_ADDR"] = self.client(environ["REMOTE_ADDR"], forwarded_for)
            return app(environ, start_response)

        return forward
