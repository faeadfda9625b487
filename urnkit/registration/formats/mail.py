"""Split a saved e-mail (.eml or mbox) into its bodies and attachments.

Templates are often sent by e-mail, in the body or as a file. decode.py converts each part that this
module returns.
"""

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

from urnkit.registration.template.text import one_line

from .elements import CHUNK_SIZE
from .source import TooLarge, UnreadableDocument, check_line_count

# A block of "Name: value" lines, after an mbox's "From " line if there is one.
_HEADERS = re.compile(rb"\s*+(?:From [^\n]*+\n)?(?>[!-9;-~]++:[^\n]*+\n(?>[ \t][^\n]*+\n)*+)++")
# Headers that only a mail program writes. A template is also made of "Name: value" lines, so a text
# counts as an e-mail only if it has one of these.
_MAIL_ONLY_HEADER = re.compile(
    rb"^(?:MIME-Version|Content-Type|Content-Transfer-Encoding|Message-ID|Received):", re.I | re.M
)
# The line that starts each message in an mbox: "From someone Mon Mar 18 09:00:00 2024".
_NEXT_MESSAGE = re.compile(rb"\n(?=From \S[^\n]{0,200} \d{4}\r?\n[\w-]+:)")
# Content types that cannot hold a template.
_NO_DOCUMENT = re.compile(r"image/|audio/|video/|.*(?:signature|pgp-keys|vcard|calendar|/css)")
_MOST_PARTS = 50
_LONGEST_HEADER = 2000


class MailPart(NamedTuple):
    # What warnings call the part, such as "the body of the e-mail". The plain form and the HTML
    # form of one body have the same name.
    name: str
    data: bytes
    charset: str
    is_body: bool
    is_html: bool
    # "flowed" if a line that ends in a space continues on the next line (RFC 3676), "delsp" if that
    # space must also be deleted, or "" for ordinary text.
    flowing: str


class _ShortHeaderPolicy(Compat32):
    def header_source_parse(self, sourcelines: list[str]) -> tuple[str, str]:
        """Cut a header short, since parsing its parameters takes quadratic time."""
        name, value = super().header_source_parse(sourcelines)
        return name, value[:_LONGEST_HEADER].rstrip()


def is_mail(data: bytes) -> bool:
    headers = _HEADERS.match(data, 0, 100_000)
    return bool(headers and _MAIL_ONLY_HEADER.search(headers[0]))


def mail_parts(data: bytes) -> list[MailPart]:
    """Return the parts that could hold a template: attachments, plain bodies, then HTML bodies."""
    # A line may end in LF, CR or CRLF.
    check_line_count(data.count(b"\n") + data.count(b"\r") - data.count(b"\r\n"))
    part_numbers = count(1)

    def new_part(**options: Any) -> Message:
        """Make a part for the parser, which lets us stop it as soon as there are too many."""
        if next(part_numbers) > _MOST_PARTS:
            raise TooLarge(f"is an e-mail of more than the limit of {_MOST_PARTS} parts")
        return Message(**options)

    data = data.lstrip()
    parts: list[MailPart] = []
    body_numbers = count(1)
    try:
        messages = _NEXT_MESSAGE.split(data) if data.startswith(b"From ") else [data]
        for saved in messages:
            parser = BytesFeedParser(new_part, policy=_ShortHeaderPolicy())
            for start in range(0, len(saved), CHUNK_SIZE):
                parser.feed(saved[start : start + CHUNK_SIZE])
            parts += _parts_of_message(parser.close(), body_numbers)
    except UnreadableDocument:
        raise
    except (MessageError, LookupError, TypeError, ValueError) as error:
        raise UnreadableDocument(
            "This e-mail is damaged. Save it again, or paste its text."
        ) from error
    return sorted(parts, key=lambda part: (part.is_body, part.is_html))


def _parts_of_message(
    message: Message, body_numbers: Iterator[int], shared_number: int = 0
) -> Iterator[MailPart]:
    """Yield the parts of a message that could hold a template.

    Each body takes a number from the counter `body_numbers`, for a name such as "text 2 of the
    e-mail". A "multipart/alternative" holds the plain and HTML forms of one body, so it takes one
    number and passes it down to both as `shared_number`. Elsewhere `shared_number` is 0.
    """
    content_type = message.get_content_type()
    if message.is_multipart():
        if content_type == "message/rfc822":  # An attached e-mail has bodies of its own.
            shared_number = 0
        elif content_type == "multipart/alternative" and not shared_number:
            shared_number = next(body_numbers)
        for inner in message.get_payload():
            if isinstance(inner, Message):
                yield from _parts_of_message(inner, body_numbers, shared_number)
        return
    data = _content(message)
    if not data.strip() or _NO_DOCUMENT.match(content_type):
        return
    file_name = message.get_filename()
    is_body = not file_name and content_type.startswith(("text/", "multipart/"))
    if is_body:
        number = shared_number or next(body_numbers)
        name = "the body of the e-mail" if number == 1 else f"text {number} of the e-mail"
    else:
        name = f"the attachment “{_attachment_name(file_name or content_type)}”"
    flowing = ""
    if str(message.get_param("format")).lower() == "flowed":
        flowing = "delsp" if str(message.get_param("delsp")).lower() == "yes" else "flowed"
    yield MailPart(
        name, data, message.get_content_charset(""), is_body, content_type == "text/html", flowing
    )


def _content(message: Message) -> bytes:
    """Return a part's bytes, decoded from base64 or quoted-printable."""
    is_quoted = str(message["Content-Transfer-Encoding"]).lower() == "quoted-printable"
    if is_quoted:  # Stop `get_payload` from decoding it, because that is done below.
        del message["Content-Transfer-Encoding"]
    data = message.get_payload(decode=True)
    if not isinstance(data, bytes):
        return b""
    if not is_quoted:
        return data
    # Spaces at the end of a line were added in transit, and must be removed (RFC 2045 §6.7).
    # Python's decoder would keep them.
    return quopri.decodestring(b"\n".join(line.rstrip() for line in data.splitlines()))


def _attachment_name(file_name: str) -> str:
    """Return an attachment's name for a warning: decoded, on one line, and cut short."""
    try:
        file_name = str(make_header(decode_header(file_name)))
    except (MessageError, LookupError, ValueError):
        file_name = file_name.strip()
    return one_line(file_name)[:80]
