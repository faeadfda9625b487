"""Read the XML files inside a .docx or .odt, each of which is a ZIP archive.

The archive comes from an upload, so its size is checked before anything is unpacked. An Allowance
counts the bytes and XML elements that the upload has used so far, to keep them within the limits.
"""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from xml.parsers.expat import ExpatError

from urnkit.urn import limits

from .elements import CHUNK_SIZE, Element, document_element, xml_document
from .source import Allowance, TooLarge, UnreadableDocument

_MOST_MEMBERS = 5_000
_ERRORS_FROM_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,  # an encrypted member
    ExpatError,
    LookupError,  # an unknown XML encoding
    ValueError,
)


class Archive:
    """An open ZIP archive, whose members are found by name in any letter case."""

    def __init__(self, file: zipfile.ZipFile, allowance: Allowance) -> None:
        self._file = file
        self._members = {member.filename.lower(): member for member in file.infolist()}
        self.allowance = allowance

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def xml(self, name: str) -> Element:
        """Return the parsed XML of a member. If there is no such member, the result is empty."""
        if name not in self:
            return document_element(iter(()))
        member = self._members[name.lower()]
        # zipfile cannot limit how much it unpacks at once with the other compression methods. Word
        # processors never use those, so they are refused.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("it is compressed in an unusual way")
        self.allowance.unpacked += member.file_size
        if self.allowance.unpacked > limits.UNPACKED_BYTES:
            raise TooLarge(f"unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MB")
        # Counting tags is much quicker than parsing, so a file with too many is refused first.
        for chunk in self._chunks(member):
            opening_tags = chunk.count(b"<") - chunk.count(b"</")
            self.allowance.add_elements(opening_tags)
        return xml_document(self._chunks(member))

    def _chunks(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        with self._file.open(member) as stream:
            while chunk := stream.read(CHUNK_SIZE):
                yield chunk


@contextmanager
def open_archive(data: bytes, allowance: Allowance) -> Iterator[Archive]:
    """Open an archive. Any damage that is found within the block raises UnreadableDocument."""
    # These four bytes start each entry in a ZIP file's directory. Count them first, because zipfile
    # loads every entry when it opens the file.
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise TooLarge(f"is an archive of more than the limit of {_MOST_MEMBERS:,} files")
    try:
        with zipfile.ZipFile(BytesIO(data)) as file:
            yield Archive(file, allowance)
    except UnreadableDocument:  # This is a ValueError too, but already has its own message.
        raise
    except _ERRORS_FROM_DAMAGE as error:
        raise UnreadableDocument(
            f"This .docx or .odt file is damaged or locked ({str(error)[:200]}). "
            "Save it again without a password, or paste its text."
        ) from error
