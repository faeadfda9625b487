"""Write the verdict on one URN, or on a batch, as JSON."""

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

MOST_RECORD_BYTES = 24 * 2**20
BYTES_IN_MEMORY = 8 * 2**20
# As objects, results take five times the memory, and one name's addresses can take 40 kB.
ENCODED_AT_ONCE = 50


def single_replies(texts: Sequence[str], index: NidIndex) -> list[tuple[bytes, bool]]:
    """Return the body of each reply, and whether a write of names could change it."""
    replies = as_replies([check_urn(each, index.entries) for each in texts], index)
    return [(orjson.dumps(each), each["nid"] in index.branches) for each in replies]


def batch_reply(urns: Sequence[str], index: NidIndex) -> HttpResponseBase:
    """Return the reply, or raise BatchTooCostly. A very large one is sent from a file."""
    pieces = _batch_pieces(urns, index)
    start = BytesIO()  # Unlike a SpooledTemporaryFile, it gives up its bytes without a copy.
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
    comma, record_bytes = b"", 0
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
