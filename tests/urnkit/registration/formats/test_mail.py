"""Saved e-mail."""

import html
from dataclasses import replace
from email.message import EmailMessage

import pytest

from tests.urnkit.registration.samples import SHEETS, codes, docx, laid_out, paragraph, read_one
from urnkit.registration import UnreadableDocument, read_document, write_template

TEXT = laid_out()
PAGE = f"<html><body><pre>{html.escape(TEXT)}</pre></body></html>"
WORD = docx("".join(map(paragraph, TEXT.split("\n"))))


def mail(body, **options):
    message = EmailMessage()
    message["From"] = "Curator <curator@example.org>"
    message["Date"] = "Mon, 3 Mar 2025 10:00:00 +0000"
    message.set_content(body, **options)
    return message


def attach(message, data, name):
    message.add_attachment(data, maintype="application", subtype="octet-stream", filename=name)
    return message


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("charset", ["utf-8", "iso-8859-15", "mac-roman"])
@pytest.mark.parametrize("encoding", ["quoted-printable", "base64", "8bit"])
def test_a_body_is_decoded_without_its_headers_and_signature(encoding, charset, line_end):
    message = mail(f"{TEXT}\n-- \nA. Curator\n", cte=encoding, charset=charset)
    reading = read_one(bytes(message).replace(b"\n", line_end))
    assert (reading.template, reading.findings) == (SHEETS, [])


def test_spaces_that_were_added_to_quoted_printable_lines_are_ignored():
    saved = bytes(mail(TEXT, cte="quoted-printable")).replace(b"pressed", b"pres=\nsed")
    assert read_one(saved.replace(b"\n", b"  \n").replace(b"\n  \n", b"\n\n")).template == SHEETS


def test_a_message_may_be_pasted_or_saved_in_a_mailbox():
    saved = bytes(mail(TEXT, cte="quoted-printable"))
    envelope = b"From curator@example.org Mon Mar  3 10:00:00 2025\n"
    assert read_one(saved.decode()).template == SHEETS
    assert read_one(envelope + bytes(mail("Hello.")) + b"\n" + envelope + saved).template == SHEETS


@pytest.mark.parametrize("plain", [TEXT, "This message needs HTML."])
def test_text_with_html_gives_one_template(plain):
    message = mail(plain)
    message.add_alternative(PAGE, subtype="html")
    reading = read_one(bytes(message))
    assert (reading.template, reading.findings) == (SHEETS, [])


def test_flowed_text_is_joined_again():
    text = "Namespace ID: sheets\nPurpose: Names for \nsheets.\nSyntax:\n  NSS = 1*DIGIT\n"
    template = read_one(bytes(mail(text, params={"format": "flowed"}))).template
    assert (template.purpose, template.syntax) == ("Names for sheets.", "NSS = 1*DIGIT")


@pytest.mark.parametrize(
    "data",
    [TEXT.encode("utf-16"), PAGE.encode(), WORD, write_template(SHEETS).encode()],
    ids=range(4),
)
def test_an_attached_template_is_read(data):
    assert read_one(bytes(attach(mail("It is attached."), data, "a"))).template == SHEETS


def test_a_forwarded_message_is_read():
    message = mail("See below.")
    message.add_attachment(mail(TEXT, cte="base64"))
    assert read_one(bytes(message)).template == SHEETS


def test_a_template_in_both_body_and_attachment_is_read_once():
    assert read_one(bytes(attach(mail(TEXT), WORD, "a.docx"))).findings == []
    reading = read_one(bytes(attach(mail(TEXT.replace("Loans", "Gifts")), WORD, "é.docx")))
    assert reading.template == SHEETS
    assert "“é.docx”, and not the one in the body" in reading.findings[0].message


def test_templates_for_different_namespaces_are_all_read():
    seeds = write_template(replace(SHEETS, nid="seeds")).encode()
    readings = read_document(bytes(attach(mail(TEXT), seeds, "seeds.txt")))
    assert [reading.template.nid for reading in readings] == ["seeds", "sheets"]


def test_an_attachment_that_cannot_be_read_is_named():
    reading = read_one(bytes(attach(mail(TEXT), b"%PDF-1.7", "a.pdf")))
    assert codes(reading.findings) == ["text-left-out"]
    with pytest.raises(UnreadableDocument, match=r"“a\.pdf”\. This is a PDF"):
        read_document(bytes(attach(mail("It is attached."), b"%PDF-1.7", "a.pdf")))


@pytest.mark.parametrize("charset", ["unknown-8bit", "punycode", "rot13", "us-ascii"])
def test_a_false_charset_does_not_garble_the_text(charset):
    header = f"Content-Type: text/plain; charset={charset}\n\n"
    assert read_one((header + TEXT).encode("cp1252")).template == SHEETS
