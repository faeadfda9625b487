"""Write the verdict on one URN, or on a batch, as JSON."""

from collections.abc import Sequence
from contextlib import ExitStack
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.util import FileWrapper

import orjson
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse

from namespaces.caching.nid_index import NidIndex
from namespaces.names.reading.checks import with_records
from urnkit.grammar import BatchTooCostly, check_urn, check_urns

MOST_RECORD_BYTES = 24 * 2**20
BYTES_IN_MEMORY = 8 * 2**20
# As objects, results take five times the memory, and one name's addresses can take 40 kB.
ENCODED_AT_ONCE = 50


def single_replies(texts: Sequence[str], index: NidIndex) -> list[tuple[bytes, bool]]:
    """Return the body of each reply, and whether a write of names could change it."""
    results = with_records([check_urn(each, index.entries) for each in texts], index)
    return [(orjson.dumps(each.as_dict()), each.verdict.nid in index.branches) for each in results]


def batch_reply(urns: Sequence[str], index: NidIndex) -> HttpResponseBase:
    """Return the reply, or raise BatchTooCostly. A very large one is sent from a file."""
    with ExitStack() as stack:
        body = stack.enter_context(SpooledTemporaryFile(BYTES_IN_MEMORY))
        _write_batch(body, urns, index)
        size = body.tell()
        body.seek(0)
        if size <= BYTES_IN_MEMORY:
            return HttpResponse(body.read(), content_type="application/json")
        stack.pop_all()  # The response closes it.
        return StreamingHttpResponse(FileWrapper(body, 2**18), content_type="application/json")


def _write_batch(body: IO[bytes], urns: Sequence[str], index: NidIndex) -> None:
    verdicts = check_urns(urns, index.entries)
    body.write(b'{"results":[')
    comma, record_bytes = b"", 0
    while some := with_records(list(islice(verdicts, ENCODED_AT_ONCE)), index):
        record_bytes += len(orjson.dumps([each.name for each in some]))
        if record_bytes > MOST_RECORD_BYTES:
            raise BatchTooCostly(
                "These names have too many addresses for one reply. Check them in parts."
            )
        body.write(comma + orjson.dumps([each.as_dict() for each in some])[1:-1])
        comma = b","
    body.write(b"]}")
