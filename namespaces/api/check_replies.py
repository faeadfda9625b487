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
    replies = as_replies([check_urn(each, index.entries) for each in texts], index)
    return [(orjson.dumps(each), each["nid"] in index.branches) for each in replies]


def batch_reply(urns: Sequence[str], index: NidIndex) -> HttpResponseBase:
    """Return the reply, or raise BatchTooCostly. A very large one is sent from a file."""
    pieces = _batch_pieces(urns, index)
    start = BytesIO()  # A SpooledTemporaryFile would have to copy the bytes to return them.
    for piece in pieces:
        start.write(piece)
        if start.tell() > BYTES_IN_MEMORY:
            return _reply_from_file(start, pieces)
    return HttpResponse(start.getvalue(), content_type="application/json")


def _reply_from_file(start: BytesIO, rest: Iterator[bytes]) -> StreamingHttpResponse:
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile())
        file.write(start.getvalue())
        start.close()
        file.writelines(rest)
        file.seek(0)
        stack.pop_all()  # Nothing has failed, so the response closes the file.
    return StreamingHttpResponse(FileWrapper(file, 2**18), content_type="application/json")


def _batch_pieces(urns: Sequence[str], index: NidIndex) -> Iterator[bytes]:
    verdicts = check_urns(urns, index.entries)
    yield b'{"results":['
    comma = b""  # The first piece has no comma before it.
    record_bytes = 0
    while replies := as_replies(list(islice(verdicts, ENCODED_AT_ONCE)), index):
        record_bytes += len(orjson.dumps([each["name"] for each in replies]))
        if record_bytes > MOST_RECORD_BYTES:
            raise BatchTooCostly(
                "These names have too many addresses for one reply. Check them in parts."
            )
        yield comma
        yield orjson.dumps(replies)[1:-1]  # without the list's brackets
        comma = b","
    yield b"]}"
