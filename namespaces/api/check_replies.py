"""Write the verdict on one URN, or on a batch, as JSON."""

from collections.abc import Sequence

import orjson

from namespaces.caching.nid_index import NidIndex
from namespaces.names.reading.lookup import (
    assigned_name,
    branch_prefix,
    public_records,
    with_records,
)
from urnkit.grammar import BatchTooCostly, check_urn, check_urns

MOST_BYTES = 24 * 2**20
_NO_NAME = b'"name":null}'


def single_reply(text: str, index: NidIndex) -> tuple[bytes, bool]:
    """Return the body of the reply, and whether a write of names could change it."""
    result = check_urn(text, index.entries)
    has_names = result["nid"] in index.branches
    if has_names:
        with_records([result], index)
    else:
        result["name"] = result["branch"] = None
    return orjson.dumps(result), has_names


def batch_reply(urns: Sequence[str], index: NidIndex) -> bytes:
    """Return the body of the reply, or raise BatchTooCostly. It takes one query at most.

    Each result is encoded at once, since as objects they would take five times the memory.
    """
    pieces, keys, places = [], {}, []
    for place, result in enumerate(check_urns(urns, index.entries)):
        result["branch"] = None
        if result["nid"] in index.branches:
            name, key = assigned_name(result), result["equivalence_key"]
            result["branch"], keys[name] = branch_prefix(index, key), key
            places.append((place, name))
        result["name"] = None
        pieces.append(_encode(result))
    records, size = public_records(keys, index), 0
    for place, name in places:
        if record := records.get(name):
            pieces[place] = b'%s"name":%s}' % (
                pieces[place].removesuffix(_NO_NAME),
                _encode(record),
            )
            if (size := size + len(pieces[place])) > MOST_BYTES:
                raise BatchTooCostly(
                    "These names have too many addresses for one reply. Check them in parts."
                )
    if not pieces:
        return b'{"results":[]}'
    # Put on the end pieces, so that megabytes are copied only once.
    pieces[0] = b'{"results":[' + pieces[0]
    pieces[-1] += b"]}"
    return b",".join(pieces)


def _encode(value: object) -> bytes:
    # What orjson returns keeps a buffer of a kilobyte or more, and a copy does not.
    return bytes(memoryview(orjson.dumps(value)))
