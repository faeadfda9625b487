"""Decide whether the site may connect to an IP address when it fetches a URL that a user gave.

Only public addresses are allowed, so that nobody can use the site to reach its private network.

The networks are listed here because Python's `is_global` allows too much: it accepts multicast, and
the forms of IPv6 address that contain a private IPv4 address.
"""

from collections.abc import Iterable
from ipaddress import IPv4Address, IPv4Network, IPv6Network, ip_address, ip_network

# The networks that are not public: IANA's special-purpose addresses, multicast and the unassigned
# block 240.0.0.0/4.
_SPECIAL = [
    ip_network(each)
    for each in """
        0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24
        192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24
        224.0.0.0/4 240.0.0.0/4 2001::/23 2001:db8::/32 2002::/16 3fff::/20
        """.split()  # noqa: SIM905
]
# This address looks public, but on Azure it leads to the host of the virtual machine.
_SPECIAL.append(ip_network("168.63.129.16"))
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")


def may_connect(text: str, allowed: Iterable[IPv4Network | IPv6Network] = ()) -> bool:
    """Return whether an IP address is public, or in a network that the operator has `allowed`."""
    address = ip_address(text)
    if any(address in network for network in allowed):
        return True
    if address in _NAT64:  # It leads to the IPv4 address in its last 32 bits (RFC 6052 §2.1).
        address = IPv4Address(address.packed[-4:])
    if address.version == 6 and address not in _GLOBAL_UNICAST:
        return False
    return not any(address in network for network in _SPECIAL)
