"""The marks that AsciiDoc and Markdown need within a line are not part of the text."""

import pytest

from urnkit.registration import read_document


def syntax(text):
    (reading,) = read_document(text, partial=True)
    return reading.template.syntax


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("NSS = 1++*++DIGIT ++[++ 2++*++4ALPHA ++]++", "NSS = 1*DIGIT [ 2*4ALPHA ]"),
        ("1+++*+++DIGIT 1$$*$$DIGIT 1pass:[*]DIGIT", "1*DIGIT 1*DIGIT 1*DIGIT"),
        (r"1{asterisk}DIGIT 1&#42;DIGIT 1\*DIGIT", "1*DIGIT 1*DIGIT 1*DIGIT"),
        (r"{startsb}a{endsb} pass:c[[b\]]", "[a] [b]"),
        ("`+1*DIGIT+` `++1*DIGIT++` +1*DIGIT [x]+", "1*DIGIT 1*DIGIT 1*DIGIT [x]"),
        ("+urn:a:{sp}+ and ++<<b>>++", "urn:a:{sp} and <<b>>"),
        ("link:++https://example.org/a_b++[1++*++]", "1* <https://example.org/a_b>"),
        ("C++ and C++, 1 + 2 + 3, +44 20 or +1 555", "C++ and C++, 1 + 2 + 3, +44 20 or +1 555"),
    ],
)
def test_asciidoc(typed, shown):
    assert syntax(f"== Syntax\n\n{typed}") == shown


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (r"NSS \= 1\*DIGIT \[ shelf\_mark \]", "NSS = 1*DIGIT [ shelf_mark ]"),
        ("See [the book](https://example.org/a).", "See the book <https://example.org/a>."),
        ("[example.org](https://example.org)", "example.org"),
        (r"`a\*b` or \d+\.\d", r"`a\*b` or \d+\.\d"),
        (r"It is ^a\[b\]\*$ or c\*d", r"It is ^a\[b\]\*$ or c*d"),
        ("So:\n\n    a\\*\n    \\[b\n\nc\\*d", "So:\n\n    a\\*\n    \\[b\n\nc*d"),
        ("- a\n\n    - b\\*c", "- a\n\n    - b*c"),
        ("```\na\\*b\n```\n\nc\\*d", "```\na\\*b\n```\n\nc*d"),
    ],
)
@pytest.mark.parametrize("heading", ["## Syntax", "**Syntax:**"])
def test_markdown(heading, typed, shown):
    assert syntax(f"{heading}\n\n{typed}") == shown


def test_a_draft_in_kramdown_keeps_a_links_address():
    assert syntax("Syntax\n: See [the book](https://example.org/a).") == (
        "See the book <https://example.org/a>."
    )


def test_plain_text_keeps_its_backslashes():
    assert syntax(r"Syntax: a\*b") == r"a\*b"
