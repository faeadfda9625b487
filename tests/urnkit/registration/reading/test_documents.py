"""Templates inside RFCs and specifications, and RFC 3406's older template."""

import datetime
import re
import textwrap
from dataclasses import replace

import pytest

from tests.urnkit.registration.samples import (
    OLD_STYLE,
    PAGE_BREAK,
    SHEETS,
    as_rfc,
    codes,
    laid_out,
    read_one,
)
from urnkit.registration import UnreadableDocument, read_document

OLD = read_one(OLD_STYLE).template


def test_the_old_template_maps_onto_todays_fields_with_its_headings():
    assert (OLD.nid, OLD.version, OLD.date) == ("sheets", 1, datetime.date(2004, 3, 19))
    assert OLD.purpose == "Scope:\n\nGlobal."
    assert OLD.syntax == (
        'Declaration of syntactic structure:\n\nsheet-nss = 1*ALPHA ":"\n            1*DIGIT\n\n'
        "Rules for Lexical Equivalence:\n\nCase does not matter.\n\n"
        "Conformance with URN Syntax:\n\nNothing special.\n\n"
        "Validation mechanism:\n\nAsk the member."
    )
    assert re.findall(r"(?m)^(.*):$", OLD.assignment) == [
        "Identifier uniqueness considerations",
        "Identifier persistence considerations",
        "Process of identifier assignment",
    ]
    assert OLD.resolution == "Process for identifier resolution:\n\nNone is planned."
    assert OLD.documentation == "Relevant ancillary documentation:\n\nNone."
    assert OLD.registrant.endswith("Example Herbarium\ncurator@example.org")


def _numbered(text):
    numbers = iter(range(1, 99))
    return re.sub(r"(?m)^   (\w.*):$", lambda match: f"2.{next(numbers)}.  {match[1]}", text)


OLD_LAYOUTS = {
    "as it is": OLD_STYLE,
    "without colons": re.sub(r"(?m)^(   \w.*):$", r"\1", OLD_STYLE),
    "as subsections": _numbered(OLD_STYLE),
    "values on the line": re.sub(r"(?m)^(   (?!Decl)\w.*:)\n\n +", r"\1  ", OLD_STYLE),
    "no blank after a heading": OLD_STYLE.replace(":\n\n", ":\n"),
    "bodies not indented": re.sub(r"(?m)^ {6}", "   ", OLD_STYLE),
    "one heading further in": OLD_STYLE.replace("   Validation", "      Validation"),
    "one heading further out": OLD_STYLE.replace("   Process of", "Process of"),
    "bulleted": re.sub(r"(?m)^   (\w.*:)$", r"   o  \1", OLD_STYLE),
}


@pytest.mark.parametrize("layout", OLD_LAYOUTS)
def test_an_rfc_gives_its_template_and_the_sections_that_go_with_it(layout):
    reading = read_one(as_rfc(OLD_LAYOUTS[layout]))
    assert reading.template == replace(
        OLD,
        purpose=f"{OLD.purpose}\n\nAbstract:\n\nSheets get names.",
        syntax=f"{OLD.syntax}\n\nExamples:\n\nurn:sheets:kew:17",
        security_and_privacy="Security Considerations:\n\nRare plants may be traced.",
    )
    assert reading.title == "Herbarium Sheets"
    assert codes(reading.findings) == ["part-of-document"]
    assert "Herbaria lend sheets" in reading.document


@pytest.mark.parametrize("heading", ["   {label}:\n\n", "2.{n}.  {label}\n\n"])
def test_todays_template_in_an_rfc_stands_alone(heading):
    assert read_one(as_rfc(laid_out(heading, "      "))).template == SHEETS


@pytest.mark.parametrize("squeeze", [False, True])
def test_page_breaks_leave_no_trace(squeeze):
    page_break = re.sub(" +", " ", PAGE_BREAK) if squeeze else PAGE_BREAK
    text = OLD_STYLE.replace("never reused", f"never\n{page_break}      reused")
    text = text.replace("   Scope:", f"{page_break}   Scope:")
    template = read_one(text).template
    assert template == replace(OLD, assignment=OLD.assignment.replace("never ", "never\n"))


def test_a_numbered_list_does_not_end_the_template():
    steps = "      1.  Ask\n\n      2.  Wait\n\n      3.  Receive A Number"
    template = read_one(as_rfc(OLD_STYLE.replace("      Global.", steps))).template
    assert "3.  Receive A Number" in template.purpose


def test_an_rfc_may_register_several_namespaces():
    readings = read_document(as_rfc(OLD_STYLE, OLD_STYLE.replace('"sheets"', "seeds")))
    assert [reading.template.nid for reading in readings] == ["sheets", "seeds"]
    assert all(reading.template.syntax == OLD.syntax for reading in readings)


def test_an_update_may_name_its_nid_only_in_prose():
    update = OLD_STYLE[OLD_STYLE.index("   Registration I") : OLD_STYLE.index("   Declaration")]
    reading = read_one(as_rfc(update))
    assert (reading.template.nid, reading.template.syntax) == ("sheets", "")
    assert "nid-inferred" in codes(reading.findings)


def test_a_section_number_torn_from_its_title_by_a_pdf():
    text = re.sub(r"(?m)^(\d)\.  ", r"\1.\n\n", as_rfc(OLD_STYLE.replace("\n\n", "\n")))
    template = read_one(re.sub(r"(?m)^ +", "", text)).template
    assert template.purpose.startswith("Scope:\n\nGlobal.\n\nAbstract")
    assert template.security_and_privacy.endswith("Rare plants may be traced.")


@pytest.mark.parametrize(
    "mangle",
    [
        lambda text: re.sub(r"\n+", "\n", text),
        lambda text: re.sub(r"(?m)^ +", "", text),
        lambda text: textwrap.indent(text, "  "),
    ],
    ids=["no blank lines", "no indentation", "shifted"],
)
def test_an_rfc_that_lost_its_layout_in_a_paste(mangle):
    rfc = as_rfc(OLD_STYLE.replace("Each member", "2. Ask\n\n      3. Wait\n\n      Each member"))
    words = [
        {field: text.split() for field, text in read_one(document).template.texts().items()}
        for document in (rfc, mangle(rfc))
    ]
    assert words[0] == words[1]


FILLER = "## 1. Loans\n\n" + "A loan lasts a year.\n" * 200 + "\n### Purpose\n\nTo lend.\n\n"


@pytest.mark.parametrize(
    "template",
    [
        laid_out("- **{label}:**\n", "  ", "\n"),
        laid_out("#### {label}\n\n"),
        f"```text\n{laid_out()}```\n\nThat is all.\n",
        textwrap.indent(laid_out(), "    "),
    ],
    ids=["bullets", "sections", "fenced", "indented"],
)
def test_a_template_deep_in_a_specification(template):
    text = (
        f"# Lending\n\nVersion: 7\n\n{FILLER}## 2. IANA\n\n### 2.1 URNs\n\nWe ask for:\n\n"
        f"{template}\n### 2.2 Media type\n\n- **Status:** new\n\n## 3. Security\n\nLock up.\n"
    )
    reading = read_one(text)
    assert reading.template == SHEETS
    assert codes(reading.findings) == ["part-of-document"]


@pytest.mark.parametrize(
    "text",
    [
        "Dear experts,\n\nplease register my namespace.",
        "# Loans\n\nVersion: 7\nDate: 2024-03-19\n\n## Purpose\n\nTo lend.\n\n## Syntax\n\nNone.",
        as_rfc("   The template has moved elsewhere.\n"),
    ],
)
def test_a_document_without_a_template_says_so(text):
    with pytest.raises(UnreadableDocument, match="No registration template"):
        read_document(text)
