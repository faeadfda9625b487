"""Write the verdicts on a batch of URNs as JSON, without holding them all as objects."""

import json
from collections.abc import Sequence

from namespaces.caching.nid_index import Index
from namespaces.grammar import BatchTooCostly, check_urns
from namespaces.names.lookup import assigned_name, branch_prefix, public_records

MOST_BYTES = 24 * 2**20
_NO_NAME = b'"name":null}'
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def batch_reply(urns: Sequence[str], index: Index) -> bytes:
    """Return the body of the reply, or raise BatchTooCostly. It takes one query at most."""
    pieces, keys, places = [], {}, []
    for place, result in enumerate(check_urns(urns, index.entries)):
        result["branch"] = None
        if result["nid"] in index.branches:
            name, key = assigned_name(result), result["equivalence_key"]
            result["branch"], keys[name] = branch_prefix(index, key), key
            places.append((place, name))
        result["name"] = None
        pieces.append(_encode(result).encode())
    records, size = public_records(keys), 0
    for place, name in places:
        if record := records.get(name):
            pieces[place] = b'%s"name":%s}' % (
                pieces[place].removesuffix(_NO_NAME),
                _encode(record).encode(),
            )
            if (size := size + len(pieces[place])) > MOST_BYTES:
                raise BatchTooCostly(
                    "These names have too many addresses for one reply. Check them in parts."
                )
    return b'{"results":[%s]}' % b",".join(pieces)
