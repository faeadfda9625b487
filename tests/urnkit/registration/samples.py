"""One small template, and the ways in which people lay it out."""

import datetime
import io
import textwrap
import zipfile
from xml.sax.saxutils import escape

from urnkit.registration import LABELS, Template, read_document

ABNF = """\
sheet-nss  = collection ":"
             number
collection = 2*8ALPHA
number     = 1*DIGIT"""
SHEETS = Template(
    nid="sheets",
    version=1,
    date=datetime.date(2024, 3, 19),
    registrant="Example Herbarium Société\nEmail: curator@example.org",
    purpose="Names the pressed specimens that member herbaria hold.\n\nLoans cite them.",
    syntax=f"A name such as urn:sheets:kew:17 has this form:\n\n{textwrap.indent(ABNF, '  ')}",
    assignment="Each member numbers its own sheets and never reuses a number.",
    security_and_privacy="A name reveals nothing about where a plant grows.",
    interoperability="None known.",
    resolution="No resolution is planned.",
    documentation="https://example.org/sheets",
    additional_information="Older loans use paper slips. Case is ignored; leading zeros count.",
    revision_information="This is the first version.",
)
VALUES = {key: str(value) for key, value in SHEETS.as_dict().items()}

OLD_STYLE = """\
   Namespace ID:

      "sheets" requested.

   Registration Information:

      Registration Version Number: 1
      Registration Date: 2004-03-19

   Declared registrant of the namespace:

      Example Herbarium
      curator@example.org

   Declaration of syntactic structure:

      sheet-nss = 1*ALPHA ":"
                  1*DIGIT

   Relevant ancillary documentation:

      None.

   Identifier uniqueness considerations:

      Numbers are never reused.

   Identifier persistence considerations:

      Sheets outlive their keepers.

   Process of identifier assignment:

      Each member numbers its own.

   Process for identifier resolution:

      None is planned.

   Rules for Lexical Equivalence:

      Case does not matter.

   Conformance with URN Syntax:

      Nothing special.

   Validation mechanism:

      Ask the member.

   Scope:

      Global.
"""
PAGE_BREAK = """

Curator                      Informational                      [Page 2]
\f
RFC 99901                   URNs for Sheets                   March 2004

"""


def as_rfc(*templates, number=99901):
    sections = "".join(
        f"{position}.  Registration Template\n\n{template}\n"
        for position, template in enumerate(templates, start=2)
    )
    after = len(templates) + 2
    return f"""\
Network Working Group                                         A. Curator
Request for Comments: {number}                            Example Herbarium
Category: Informational                                       March 2004

                 A URN Namespace for Herbarium Sheets

Abstract

   Sheets get names.

Table of Contents

   1.  Introduction
   2.  Registration Template
   {after}.  Examples

1.  Introduction

   Herbaria lend sheets, which the namespace "sheets" names.

{sections}{after}.  Examples

   urn:sheets:kew:17

{after + 1}.  Security Considerations

   Rare plants may be traced.

Author's Address

   A. Curator
"""


def laid_out(heading="{label}:\n\n", indent="", between="\n\n", labels=LABELS, values=VALUES):
    """The template with each heading set as given, and each value right after it."""
    parts = []
    for number, (key, label) in enumerate(labels.items(), start=1):
        head = heading.format(
            label=label, upper=label.upper(), lower=label.lower(), n=number, rule="-" * len(label)
        )
        body = textwrap.indent(values[key], indent)
        parts.append(head + (body if head.endswith("\n") else body.lstrip()))
    return between.join(parts) + "\n"


def read_one(data):
    (reading,) = read_document(data)
    return reading


def codes(findings):
    return [finding.code for finding in findings]


def paragraph(text, style=""):
    properties = f'<w:pPr><w:pStyle w:val="{style}"/></w:pPr>' if style else ""
    runs = "".join(f"<w:r><w:t>{escape(part)}</w:t></w:r>" for part in (text[:4], text[4:]))
    return f"<w:p>{properties}{runs}</w:p>"


def docx(body, prolog="", **parts):
    names = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="urn:r"'
    members = {f"word/{name}": f"<w:part {names}>{text}</w:part>" for name, text in parts.items()}
    document = f"{prolog}<w:document {names}><w:body>{body}</w:body></w:document>"
    return zipped({"word/document.xml": document, **members})


def odt(body, styles=""):
    content = (
        f"<office:document-content><office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:text>{body}</office:text></office:body></office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": content})


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()
