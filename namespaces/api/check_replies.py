"""Write the JSON replies of /api/v1/urns/check/: the verdict on one URN, or on a batch of them.

If a URN is recorded here, its verdict includes the name's record, under the key "name". Records can
make a batch's reply very large, so that is encoded in pieces, and may be sent from a file.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from io import BytesIO
from itertools import islice
from tempfile import TemporaryFile
from wsgiref.util import FileWrapper

import orjson
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse

from namespaces.caching.nid_index import NidIndex
from namespaces.names.reading.checks import as_replies
from urnkit.grammar import BatchTooCostly, check_urn, check_urns

MOST_RECORD_BYTES = 24 * 2**20  # for all the names' records in one reply
BYTES_IN_MEMORY = 8 * 2**20  # A longer reply goes to a temporary file.
# Only a few results are held as Python objects at a time. As objects they take five times as much
# memory as their JSON, and one name's addresses can take 40 kB.
ENCODED_AT_ONCE = 50


def single_replies(texts: Sequence[str], index: NidIndex) -> list[tuple[bytes, bool]]:
    """Return a separate reply's body for each URN, and whether its namespace can have names.

    Only a namespace with branches can. A reply about one must not be cached, since recording a name
    would change it.
    """
    verdicts = [check_urn(text, index.entries) for text in texts]
    results = as_replies(verdicts, index)  # Each is a dict of a verdict and its name's record.
    return [(orjson.dumps(result), result["nid"] in index.branches) for result in results]


def batch_reply(urns: Sequence[str], index: NidIndex) -> HttpResponseBase:
    """Return the reply, or raise BatchTooCostly. A very large one is sent from a file."""
    pieces = _batch_pieces(urns, index)
    in_memory = BytesIO()  # A SpooledTemporaryFile would have to copy the bytes to return them.
    for piece in pieces:
        in_memory.write(piece)
        if in_memory.tell() > BYTES_IN_MEMORY:
            return _reply_from_file(in_memory, pieces)
    return HttpResponse(in_memory.getvalue(), content_type="application/json")


def _reply_from_file(in_memory: BytesIO, rest: Iterator[bytes]) -> StreamingHttpResponse:
    """Write the pieces so far, and then the rest, to a temporary file, and send that."""
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile())
        file.write(in_memory.getvalue())
        in_memory.close()
        file.writelines(rest)
        file.seek(0)
        stack.pop_all()  # Nothing has failed, so leave the file open for the response.
    return StreamingHttpResponse(FileWrapper(file, 2**18), content_type="application/json")


def _batch_pieces(urns: Sequence[str], index: NidIndex) -> Iterator[bytes]:
    """Yield the JSON {"results": [...]} in pieces, each with up to ENCODED_AT_ONCE results."""
    verdicts = check_urns(urns, index.entries)
    yield b'{"results":['
    comma = b""  # The first piece has no comma before it.
    record_bytes = 0
    while results := as_replies(list(islice(verdicts, ENCODED_AT_ONCE)), index):
        record_bytes += len(orjson.dumps([result["name"] for result in results]))
        if record_bytes > MOST_RECORD_BYTES:
            raise BatchTooCostly(
                "These names have too many addresses for one reply. Check them in parts."
            )
        yield comma
        yield orjson.dumps(results)[1:-1]  # without the list's brackets
        comma = b","
    yield b"]}"
