"""The bodies and attachments of a saved e-mail."""

import quopri
import re
from collections.abc import Iterator
from email.errors import MessageError
from email.header import decode_header, make_header
from email.message import Message
from email.parser import BytesFeedParser
from email.policy import Compat32
from itertools import count
from typing import Any, NamedTuple

from urnkit.registration.template.heading_vocabulary import is_exact_label
from urnkit.registration.template.text import one_line

from .elements import CHUNK
from .source import TooLarge, UnreadableDocument, check_lines

_HEADERS = re.compile(rb"\s*+(?:From [^\n]*+\n)?(?>[!-9;-~]++:[^\n]*+\n(?>[ \t][^\n]*+\n)*+)++")
# Headers that only a mail program writes. A person who pastes a message gives none of them.
_TELLING = re.compile(
    rb"^(?:MIME-Version|Content-Type|Content-Transfer-Encoding|Message-ID|Received):", re.I | re.M
)
_NEXT_MESSAGE = re.compile(rb"\n(?=From \S[^\n]{0,200} \d{4}\r?\n[\w-]+:)")
_SIGNATURE = re.compile(r"^(?:-- |_{40,})$", re.M)
_NO_DOCUMENT = re.compile(r"image/|audio/|video/|.*(?:signature|pgp-keys|vcard|calendar|/css)")
_MOST_PARTS = 50
_LONGEST_HEADER = 2000
_LONGEST_SIGNATURE = 20  # lines


class MailPart(NamedTuple):
    name: str  # for a finding; the plain and the HTML form of one body share it
    data: bytes
    charset: str
    is_body: bool
    is_html: bool
    flowing: str  # "flowed", "delsp" or "" (RFC 3676)


class _Policy(Compat32):
    def header_source_parse(self, sourcelines: list[str]) -> tuple[str, str]:
        """Cut a header short, since parsing its parameters takes quadratic time."""
        name, value = super().header_source_parse(sourcelines)
        return name, value[:_LONGEST_HEADER].rstrip()


def is_mail(data: bytes) -> bool:
    headers = _HEADERS.match(data, 0, 100_000)
    return bool(headers and _TELLING.search(headers[0]))


def mail_parts(data: bytes) -> list[MailPart]:
    """Return what could hold a template: attachments first, and plain bodies before HTML."""
    check_lines(data.count(b"\n") + data.count(b"\r") - data.count(b"\r\n"))
    made = count(1)

    def new_part(**options: Any) -> Message:
        if next(made) > _MOST_PARTS:
            raise TooLarge(f"is an e-mail of more than the limit of {_MOST_PARTS} parts")
        return Message(**options)

    data = data.lstrip()
    parts: list[MailPart] = []
    bodies = count(1)
    try:
        for saved in _NEXT_MESSAGE.split(data) if data.startswith(b"From ") else [data]:
            parser = BytesFeedParser(new_part, policy=_Policy())
            for start in range(0, len(saved), CHUNK):
                parser.feed(saved[start : start + CHUNK])
            parts += _parts(parser.close(), bodies)
    except UnreadableDocument:
        raise
    except (MessageError, LookupError, TypeError, ValueError) as error:
        raise UnreadableDocument(
            "This e-mail is damaged. Save it again, or paste its text."
        ) from error
    return sorted(parts, key=lambda part: (part.is_body, part.is_html))


def _parts(message: Message, bodies: Iterator[int], body: int = 0) -> Iterator[MailPart]:
    kind = message.get_content_type()
    if message.is_multipart():
        body = body or (next(bodies) if kind == "multipart/alternative" else 0)
        for inner in message.get_payload():
            if isinstance(inner, Message):
                yield from _parts(inner, bodies, 0 if kind == "message/rfc822" else body)
        return
    data = _content(message)
    if not data.strip() or _NO_DOCUMENT.match(kind):
        return
    file_name = message.get_filename()
    is_body = not file_name and kind.startswith(("text/", "multipart/"))
    if is_body:
        number = body or next(bodies)
        name = "the body of the e-mail" if number == 1 else f"text {number} of the e-mail"
    else:
        name = f"the attachment “{_readable(file_name or kind)}”"
    flowing = ""
    if str(message.get_param("format")).lower() == "flowed":
        flowing = "delsp" if str(message.get_param("delsp")).lower() == "yes" else "flowed"
    yield MailPart(
        name, data, message.get_content_charset(""), is_body, kind == "text/html", flowing
    )


def _content(message: Message) -> bytes:
    is_quoted = str(message["Content-Transfer-Encoding"]).lower() == "quoted-printable"
    if is_quoted:
        del message["Content-Transfer-Encoding"]
    data = message.get_payload(decode=True)
    if not isinstance(data, bytes):
        return b""
    if not is_quoted:
        return data
    # RFC 2045 §6.7: spaces at the end of a line were added on the way. Python would keep them.
    return quopri.decodestring(b"\n".join(line.rstrip() for line in data.splitlines()))


def _readable(file_name: str) -> str:
    try:
        file_name = str(make_header(decode_header(file_name)))
    except (MessageError, LookupError, ValueError):
        file_name = file_name.strip()
    return one_line(file_name)[:80]


def body_text(text: str, flowing: str) -> str:
    """Return a plain body with its paragraphs joined again, and without its signature."""
    signature = _SIGNATURE.search(text, max(len(text) - 2000, 0))
    while signature and not _is_signature(text[signature.end() :]):
        signature = _SIGNATURE.search(text, signature.end())
    text = text[: signature.start()] if signature else text
    return "".join(_unflowed(text, flowing == "delsp")) if flowing else text


def _is_signature(text: str) -> bool:
    lines = text.strip().split("\n")
    labels = (line.partition(":")[0].strip("> ") for line in lines)
    return len(lines) <= _LONGEST_SIGNATURE and not any(map(is_exact_label, labels))


def _unflowed(text: str, deletes_space: bool) -> Iterator[str]:
    open_depth = None  # how deeply the paragraph that is still open is quoted
    for line in text.split("\n"):
        depth = len(line) - len(line.lstrip(">"))
        content = line[depth:].removeprefix(" ")
        if depth != open_depth:
            yield ("" if open_depth is None else "\n") + (f"{'>' * depth} " if depth else "")
        if content.endswith(" ") and content.strip():
            open_depth = depth
            yield content[:-1] if deletes_space else content
        else:
            open_depth = None
            yield f"{content}\n"
