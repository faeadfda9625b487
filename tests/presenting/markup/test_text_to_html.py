import re

import lxml.html
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from namespaces.presenting.markup.text_to_html import linkify, text_to_html
from namespaces.presenting.namespaces import registrant_summary
from namespaces.workflow.discussion.quotations import places_of


def blocks(text):
    return [
        (each.tag, each.text_content())
        for each in lxml.html.fragments_fromstring(text_to_html(text))
    ]


def test_wrapped_prose_flows_and_an_address_keeps_its_lines():
    prose = "Every sheet in a member's collection gets one number, which is\nnever used again."
    address = "Example Society\n1 Example Street"
    assert blocks(f"{prose}\n\n{address}") == [("p", prose.replace("\n", " ")), ("p", address)]


def test_a_grammar_keeps_its_columns():
    grammar = 'NSS   = sheet\n\nsheet = 1*DIGIT\n        / "x"'
    assert blocks(f"It is this.\n\n{grammar}") == [("p", "It is this."), ("pre", grammar)]


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("See [RFC4198].", ["https://www.rfc-editor.org/info/rfc4198"]),
        ("(https://example.org/a?b=1&c=2).", ["https://example.org/a?b=1&c=2"]),
        ("javascript:alert(1) data:text/html,x ftp://example.org", []),
        ('https://example.org/"onclick="x', ["https://example.org/"]),
    ],
)
def test_only_rfcs_and_web_addresses_become_links(text, links):
    paragraph = lxml.html.fromstring(f"<p>{linkify(text)}</p>")
    assert paragraph.xpath("a/@href") == links
    assert paragraph.text_content() == text


@pytest.mark.parametrize(
    ("registrant", "line"),
    [
        ("Registrant:\n\nRegistering organization\nName: Example Society\nHere", "Example Society"),
        ("Example Society\n(ES)\n1 Example Street", "Example Society (ES)"),
        ("Name: A Curator\nE-mail: a&example.org\nAffiliation: Example", "A Curator, Example"),
        ("The working group.  Should it\nclose, its area takes over.", "The working group"),
    ],
)
def test_the_gist_of_a_registrant(registrant, line):
    assert registrant_summary(registrant) == line


def test_markdown_and_urns_and_a_hyphen_at_the_end_of_a_line():
    text = "## Names\nUse `NSS` as in urn:ex:a, written in the usual Augmented Backus-\nNaur Form."
    assert text_to_html(text) == (
        '<p class="label">Names</p><p>Use <code>NSS</code> as in <code>urn:ex:a</code>, '
        "written in the usual Augmented Backus-Naur Form.</p>"
    )


@settings(max_examples=300, derandomize=True)
@given(
    st.lists(st.sampled_from([*"ab <&\n=-:", "\n\n", "    ", "RFC 1", "http://x", "1. ", "```"]))
)
def test_no_word_is_lost(pieces):
    text = "".join(pieces)
    shown = lxml.html.fromstring(f"<div>{text_to_html(text)}</div>").text_content()
    assert re.sub(r"[\s`]", "", shown) == re.sub(r"[\s`]", "", text)


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("A **b <i>** c", "<p>A <strong>b &lt;i&gt;</strong> c</p>"),
        ("***All***, **1*DIGIT**", "<p><strong>All</strong>, <strong>1*DIGIT</strong></p>"),
        ("**urn:ex:a**", "<p><strong><code>urn:ex:a</code></strong></p>"),
        ("### **Scope**", '<p class="label"><strong>Scope</strong></p>'),
        ("| **<a>** | b |", '<pre tabindex="0">| <strong>&lt;a&gt;</strong> | b |</pre>'),
        ("`a **b**`", "<p><code>a **b**</code></p>"),
        ("```\n**<a>**\n```", '<pre tabindex="0">**&lt;a&gt;**</pre>'),
        ("2**8 or 2**16, *a* and ** b **", "<p>2**8 or 2**16, *a* and ** b **</p>"),
    ],
)
def test_double_stars_make_bold_except_in_code(text, html):
    assert text_to_html(text) == html


@pytest.mark.parametrize(
    ("copied", "source"),
    [("Only our own", "Only **our own**"), ("our own sheets", "**our own** sheets")],
)
def test_a_passage_that_is_copied_from_bold_text_is_found(copied, source):
    text = "Only **our own** sheets."
    ((_, start, end),) = places_of(copied, {"purpose": text})
    assert text[start:end] == source
