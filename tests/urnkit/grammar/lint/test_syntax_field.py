import re

import pytest

from tests.corpus import CORPUS, needs_corpus
from tests.urnkit.grammar.helpers import codes
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.lint.syntax_field import lint_syntax

ABNF = 'NSS  = room ":"\n       item\nroom = 1*ALPHA ; a wing\nitem = code\ncode = 4DIGIT'
PAGE_BREAK = "\n\nExample      Informational     [Page 3]\n\f\nRFC 9999    Shelves    May 2024\n\n"


def indented(text, margin):
    return "\n".join(margin + line for line in text.split("\n"))


@pytest.mark.parametrize(
    "text",
    [
        ABNF,
        f"The syntax is:\n{ABNF}\nEach room has a name of its own.",
        f"The syntax is:\n\n{indented(ABNF, '      ')}\n\n   where room = the name of a wing.",
        f"```abnf\n{ABNF}\n```\nitem\n",
        f"~~~\n{ABNF}\n~~~",
        indented(ABNF, "> "),
        indented(ABNF, "\t").replace("\n", "\r\n"),
        ABNF.replace(" ", "\xa0").replace("*", "\\*"),
        ABNF.replace("\n", PAGE_BREAK, 1),
        ABNF.replace("\nitem =", "\n\nAn item is numbered as follows:\n\nitem ="),
        f"{ABNF}\n\nroom = Reading Room (code no longer used)\n\nNSS := [a-z]+:[0-9]{{4}}",
    ],
)
def test_abnf_is_found_whatever_surrounds_it(text):
    assert find_abnf(text) == ABNF


def test_rules_in_a_markdown_list_are_found():
    assert find_abnf("- `NSS = 1*code`\n- `code = DIGIT`") == "NSS = 1*code\ncode = DIGIT"


@pytest.mark.parametrize(
    "text",
    [
        "Names are opaque strings.",
        "urn:acme:{room}:{item}\n\nroom = the wing in which an item is kept\nitem = its number",
        '<shelf\n  xmlns="urn:acme:a:1"\n  id="7" kind="wall">',
        'name = "urn:acme:a:1"',
        "pattern = ^[a-z]+:[0-9]{4}$",
        "v=0\nt=0 0\nc=IN IP4 192.0.2.1",
        "total = 2 * width",
    ],
)
def test_other_uses_of_the_equals_sign_are_not_abnf(text):
    assert find_abnf(text) == ""
    assert lint_syntax(text, "acme", examples=["urn:acme:a"], previous_text=ABNF) == []


def test_findings_are_warnings_at_their_line_in_the_text():
    text = 'Names look like this:\n\n  NSS = room\n\nand then\n\n  room = 1*ALPHA "-" wing'
    found = [(f.code, f.severity, f.field, f.line) for f in lint_syntax(text, "acme")]
    assert found == [("abnf-undefined-rule", "warning", "syntax", 7)]


@pytest.mark.parametrize(
    "definition",
    [
        "room = any name that the library gives to a wing",
        "The rule room is defined in Section 3.5 of RFC 1034.",
        "<room> is a wing's name.",
    ],
)
def test_a_rule_given_in_words_is_not_checkable_rather_than_undefined(definition):
    found = lint_syntax(f'NSS = room ":" DIGIT\n\n{definition}', "acme")
    assert codes(found) == ["abnf-not-checkable"]


def test_only_complete_names_of_the_namespace_count_as_examples():
    examples = ["urn:acme:a:0001.", "urn:acme:b:0002", "urn:acme:b", "urn:acme:c:", "urn:other:1"]
    assert lint_syntax(ABNF, "acme", examples=examples) == []
    [found] = lint_syntax(ABNF, "ACME", examples=[*examples, "urn:acme:a:1"])
    assert (found.code, found.example) == ("example-mismatch", "urn:acme:a:1")


def test_a_rule_for_one_piece_is_not_taken_for_the_whole_nss():
    examples = ["urn:acme:shelf:a"]
    text = "Names are urn:acme:shelf:<label>, with\n\n  label = *ALPHA"
    assert lint_syntax(text, "acme", examples=examples) == []
    assert codes(lint_syntax("label = 1*ALPHA", "acme", examples=examples)) == ["example-mismatch"]


def test_a_revision_is_proved_against_the_earlier_text():
    assert lint_syntax(ABNF.replace("4DIGIT", "4*DIGIT"), "acme", previous_text=ABNF) == []
    [found] = lint_syntax(ABNF.replace("4DIGIT", "5DIGIT"), "acme", previous_text=ABNF)
    assert (found.code, found.example) == ("abnf-narrowed", "urn:acme:a:0000")
    assert codes(lint_syntax(ABNF, "acme", previous_text="Opaque.")) == ["abnf-not-proved"]


def test_endless_abnf_is_refused_by_its_length():
    assert codes(lint_syntax("a = 1*DIGIT\n" * 20_000, "acme")) == ["abnf-too-long"]


@needs_corpus
@pytest.mark.parametrize(
    ("path", "nid", "expected"),
    [
        ("iana/urn-formal/cdx", "cdx", ["abnf-undefined-rule"]),
        ("iana/urn-formal/c2pa", "c2pa", ["abnf-slip", "abnf-outside-nss"]),
        ("rfc/rfc9039.txt", "dev", ["example-mismatch"]),
        ("iana/urn-formal/3gpp2", "3gpp2", ["abnf-syntax"]),
        ("iana/urn-formal/mrn", "mrn", ["abnf-slip", "abnf-slip"]),
        ("iana/urn-formal/pwid", "pwid", ["abnf-not-checkable"]),
        ("iana-earlier/mrn.2018", "mrn", ["abnf-not-checkable"]),
        ("rfc/rfc5141.txt", "iso", ["abnf-not-checkable"] * 2),
        ("iana/urn-formal/gdr", "gdr", []),
        ("iana/urn-formal/isni", "isni", []),
        ("rfc/rfc4198.txt", "fdc", []),
        ("rfc/rfc8458.txt", "nbn", []),
        ("rfc/rfc9517.txt", "ddi", []),
    ],
)
def test_published_grammars(path, nid, expected):
    text = (CORPUS / path).read_text(encoding="utf-8")
    examples = re.findall(rf"(?im)^[ >|]*(urn:{nid}:[\w:./-]+)(?=\s)", text)
    assert find_abnf(text)
    assert codes(lint_syntax(text, nid, examples=examples)) == expected
