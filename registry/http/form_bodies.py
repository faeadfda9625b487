"""Read a large form in small pieces.

Python 3.11 takes over 50 times a value's size to undo its percent-encoding in one go.
"""

from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest, QueryDict
from django.http.multipartparser import FIELD, ChunkIter, LazyStream, Parser
from django.utils.datastructures import MultiValueDict
from django.utils.encoding import force_str

URLENCODED = "application/x-www-form-urlencoded"
CHUNK_BYTES = 2**15
NAME_BYTES = 200

Field = tuple[str, Iterator[bytes]]


def read_fields(request: HttpRequest) -> Iterator[Field]:
    """Yield the name of each field that is not a file, with the pieces of its value."""
    if request.content_type == URLENCODED:
        fields = _urlencoded_fields(request)
    else:
        fields = _multipart_fields(request)
    yield from islice(fields, settings.DATA_UPLOAD_MAX_NUMBER_FIELDS)
    if next(fields, None):
        raise TooManyFieldsSent("The form has too many fields.")


def load_urlencoded(request: HttpRequest) -> None:
    """Fill request.POST as Django would."""
    data = QueryDict(mutable=True)
    for name, pieces in read_fields(request):
        if name:
            data.appendlist(name, b"".join(pieces).decode(errors="replace"))
    data._mutable = False
    request._post, request._files = data, MultiValueDict()  # type: ignore[attr-defined]


def _multipart_fields(request: HttpRequest) -> Iterator[Field]:
    if not (boundary := (request.content_params or {}).get("boundary")):
        return
    chunks = ChunkIter(request, CHUNK_BYTES)  # type: ignore[arg-type]
    parts = Parser(LazyStream(chunks), boundary.encode())
    for kind, headers, stream in parts:
        if kind == FIELD:
            name = headers["content-disposition"][1].get("name", b"")
            yield force_str(name[:NAME_BYTES], errors="replace"), stream
        else:
            yield "", iter(())  # so that it counts towards the limit on fields
        for _ in stream:
            pass


def _urlencoded_fields(request: HttpRequest) -> Iterator[Field]:
    for _, group in groupby(_numbered_pieces(request), key=itemgetter(0)):
        yield _named(piece for _, piece in group)


def _named(pieces: Iterator[bytes]) -> Field:
    name, rest = b"", b""
    for piece in pieces:
        before, equals, rest = piece.partition(b"=")
        name = (name + before)[:NAME_BYTES]
        if equals:
            break

    def value() -> Iterator[bytes]:
        yield _unquote(rest)
        yield from map(_unquote, pieces)

    return _unquote(name).decode(errors="replace"), value()


def _numbered_pieces(request: HttpRequest) -> Iterator[tuple[int, bytes]]:
    """Yield pieces of the body that cut no escape in two, each with the number of its field."""
    number, held = 0, b""
    while read := request.read(CHUNK_BYTES):
        chunk, held = held + read, b""
        if (cut := chunk.rfind(b"%", -2)) >= 0:
            chunk, held = chunk[:cut], chunk[cut:]
        for index, piece in enumerate(chunk.split(b"&")):
            number += index > 0
            yield number, piece
    for index, piece in enumerate(held.split(b"&")):
        yield number + index, piece


def _unquote(piece: bytes) -> bytes:
    return unquote_to_bytes(piece.replace(b"+", b" "))
