"""No upload takes much memory: it is read as a stream, or refused with the limit that it passed."""

import tracemalloc
import zipfile
from contextlib import contextmanager
from email.message import EmailMessage

import pytest

from tests.urnkit.registration.samples import docx, odt, paragraph, read_one, zipped
from urnkit.registration import UnreadableDocument, read_document

pytestmark = pytest.mark.slow

HEAD = "Namespace ID: sheets\nPurpose: Names sheets.\nSyntax:\n"
MAIL = "Content-Type: multipart/mixed; boundary=b\n\n"


@contextmanager
def at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes << 20
    finally:
        tracemalloc.stop()


def table(rows):
    cell = f"<w:tc><w:tcPr><w:tcW w:w='1'/></w:tcPr>{paragraph('A sheet')}</w:tc>"
    head = "".join(map(paragraph, HEAD.split("\n")))
    return docx(f"{head}<w:tbl>{f'<w:tr>{cell * 4}</w:tr>' * rows}</w:tbl>")


def attached(data, times):
    message = EmailMessage()
    for number in range(times):
        message.add_attachment(data, maintype="application", subtype="zip", filename=str(number))
    return bytes(message)


def test_a_word_table_is_read_without_a_tree_in_memory():
    data = table(500)
    with at_most(1):
        template = read_one(data).template
    assert template.syntax.count("A sheet") == 2000


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: table(20_000), "300,000 pieces of markup"),
        (lambda: docx(paragraph("a" * 5_000_000)), "line longer"),
        (lambda: docx(f"<w:p a='{'a' * 5_000_000}'/>"), "tag that is too long"),
        (lambda: docx("".join(f"<a{n}/>" for n in range(20_000))), "kinds of tag"),
        (lambda: zipped({"word/document.xml": "<a/>"}, zipfile.ZIP_BZIP2), "unusual way"),
        (lambda: zipped(dict.fromkeys(map(str, range(5001)), "")), "5,000 files"),
        (lambda: odt(f"<p>{'a<s c=' + chr(34) + '999' + chr(34) + '/>'}a</p>" * 11_000), "2 MB"),
        (lambda: HEAD + "a\n" * 1_000_000, "60,000 lines"),
        (lambda: HEAD + "a\r" * 1_000_000, "60,000 lines"),
        (lambda: HEAD + "ab " * 600_000, "line longer"),
        (lambda: HEAD + ("\t" * 100_000 + "a\n") * 19, "2 MB"),
        (lambda: HEAD + ("ab " * 50_000 + "\n") * 9, "characters in fields"),
        (lambda: HEAD + "🌿" + ("ab " * 50_000 + "\n") * 6, "emoji"),
        (lambda: HEAD * 501, "500 templates"),
        (lambda: "<html>" + "<a " * 600_000, "pieces of markup"),
        (lambda: "<rfc>" + "<t/>" * 500_000, "pieces of markup"),
        (lambda: f"[source]\n:a: {'b' * 500}\n" + ("{a}" * 50 + "\n") * 1000, "2 MB"),
        (lambda: MAIL + "--b\n\na\n" * 1000, "50 parts"),
        (lambda: attached(odt(f"<a b='{'c' * 400_000}'/>" * 20), 3), "20 MB"),
    ],
)
def test_a_flood_is_refused_in_little_memory(make, cause):
    data = make()
    with at_most(12), pytest.raises(UnreadableDocument, match=cause):
        read_document(data)
