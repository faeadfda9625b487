"""The file that is sent to IANA."""

from dataclasses import replace

import pytest

from urnkit.grammar import Rules, Step, builtin_nids, builtin_rules
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.abnf.parse_rules import read_abnf
from urnkit.grammar.matching.matcher import Matcher
from urnkit.registration import LABELS, read_document, write_for_iana
from urnkit.registration.wrapping import wrap_prose

from .samples import SHEETS

ABNF = 'NSS    = code ":" number\ncode   = 2*8ALPHA ; the collection\nnumber = 1*DIGIT'
URL = "https://example.org/" + "a-long-path/" * 8
LONG = "Each member herbarium numbers its own sheets, and never gives a number twice. " * 4


def read_back(template, rules=None):
    (reading,) = read_document(write_for_iana(template, rules))
    assert (reading.findings, reading.rules) == ([], None)
    return reading.template


def words(template):
    return {key: str(value).split() for key, value in template.as_dict().items()}


def test_it_has_only_the_fields_and_they_read_back():
    template = replace(
        SHEETS, purpose=LONG, documentation=f"See {URL} for urn:sheets:{'a-' * 40}1."
    )
    lines = write_for_iana(template).splitlines()
    assert [line.partition(":")[0] for line in lines if line[:1].strip()] == list(LABELS.values())
    too_long = [line.split() for line in lines if len(line) > 72]
    assert too_long == [[URL], [f"urn:sheets:{'a-' * 40}1."]]
    assert words(read_back(template)) == words(template)


@pytest.mark.parametrize(
    "syntax",
    [
        LONG,
        f"{LONG}\n\n{ABNF}\n\n{LONG}",
        f"{LONG}\n```abnf\n{ABNF}\n```\n{LONG}",
        f"{LONG}\n\n   number = 1*DIGIT\n\n{LONG}",
        f"{LONG}\n\n   <NSS> ::= <code> ':' <number>\n\n{LONG}",
    ],
)
def test_the_grammar_is_in_syntax_once(syntax):
    written = read_back(replace(SHEETS, syntax=syntax), Rules(ABNF)).syntax
    assert find_abnf(written) == ABNF
    assert written.count("number = ") == 1
    assert " ".join(written.split()).count(LONG.strip()) == syntax.count(LONG)


@pytest.mark.parametrize(
    "own",
    [
        "<NSS> ::= <herbarium> ':' <accession>\n<accession> ::= <digit> | <accession> <digit>",
        'NSS = code ":" number\ncode = <a code from the Index Herbariorum>\nnumber = 1*DIGIT',
        "NSS = 1*ALPHA ; as it was once published",
        "number = 1*DIGIT ; as stamped on the sheet",
    ],
)
def test_no_line_of_the_grammar_in_syntax_is_lost(own):
    written = read_back(replace(SHEETS, syntax=f"So:\n\n{own}"), Rules(ABNF))
    lines = [line.strip() for line in written.syntax.split("\n")]
    assert {*own.split("\n"), *ABNF.split("\n")[:2]} <= set(lines)
    assert read_back(written, Rules(ABNF)) == written


def test_a_rule_that_only_syntax_has_is_kept():
    query = 'q-component = "page=" 1*DIGIT'
    for syntax in (query, f"number = 1*DIGIT\n{query}"):
        written = read_back(replace(SHEETS, syntax=syntax), Rules(ABNF)).syntax
        assert sorted(find_abnf(written).split("\n")) == sorted([*ABNF.split("\n"), query])


def test_an_equivalent_grammar_in_syntax_stays_as_it_was_written():
    syntax = 'Case counts.\n\nNSS = 2*8ALPHA ":" DIGIT *DIGIT'
    assert read_back(replace(SHEETS, syntax=syntax), Rules(ABNF)).syntax == syntax


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("It **MUST** be *very* short.", "It MUST be very short."),
        ("**Two\nlines, `code`**: `a*b*` and `**`", 'Two\nlines, code: a*b* and "**"'),
        ('Parts end in `:` or `"."`.', 'Parts end in ":" or ".".'),
        ("See [the `x` book](https://example.org/a).", "See the x book <https://example.org/a>."),
        ("### Parts\n\n* one\n* two", "Parts\n\n* one\n* two"),
        ("So:\n```json\n**a** `b`\n```\nEnd.", "So:\n\n   **a** `b`\n\nEnd."),
        ("So:\n\n`NSS = *DIGIT`", "So:\n\nNSS = *DIGIT"),
        ('NSS = *ALPHA "**" *DIGIT "**" / "`" ; `a` *b*', None),
        ('Use *DIGIT or 1*ALPHA, *("-" 2*4DIGIT) and urn:sheets:*.', None),
        ("""Neither "`" nor "`", as `one' and `two' say. 2**8 or 2**16.""", None),
    ],
)
def test_markdowns_marks_go_and_abnfs_stay(typed, sent):
    assert read_back(replace(SHEETS, purpose=typed)).purpose == (sent or typed)


def test_every_builtin_grammar_reads_back():
    for nid in builtin_nids():
        abnf = builtin_rules(nid).abnf
        if abnf:
            syntax = read_back(replace(SHEETS, nid=nid, syntax=LONG), builtin_rules(nid)).syntax
            bodies = [
                {key: rule.body for key, rule in read_abnf(each)[0].items()}
                for each in (abnf, find_abnf(syntax))
            ]
            # A rule that only advice uses is no part of a name, and may pass for prose.
            assert bodies[1].items() <= bodies[0].items(), nid
            assert Matcher(Rules(find_abnf(syntax)), nid).language, nid


def test_what_only_the_rules_say_is_put_into_words():
    rules = Rules(
        "NSS = 1*pchar",
        examples=("urn:sheets:18",),
        validators=(Step("luhn"),),
        equivalence=(Step("lowercase"),),
    )
    silent = replace(SHEETS, **dict.fromkeys(SHEETS.texts(), "Words."))
    syntax = " ".join(read_back(silent, rules).syntax.split())
    for said in ("RFC 3986", "Luhn", "letter case does not count", "urn:sheets:18"):
        assert said in syntax
    told = replace(silent, syntax="urn:sheets:26 has a check digit. Case is ignored.")
    assert read_back(told, replace(rules, abnf="")).syntax == told.syntax


@pytest.mark.parametrize(
    ("text", "wrapped"),
    [
        ("- one two three four five six", "- one two three four\n  five six"),
        ("one two three four five\nsix seven", "one two three four\nfive six seven"),
        ("one two three four five\n- six", "one two three four\nfive\n- six"),
        ("one two three four five\nPhone: six", "one two three four\nfive\nPhone: six"),
        ("one two three fourth size = 1*DIGIT", "one two three\nfourth size =\n1*DIGIT"),
        ("one two three fourth - five", "one two three\nfourth - five"),
        ("one | two three four five", "one | two three four\nfive"),
        ("| one two | three four five |", None),
        ("one | two three four five\nsix | seven", None),
        ("one two      three four five", None),
        ("```\none two three four five six\n```", None),
        ('NSS = 1*DIGIT ":" 1*ALPHA ; a comment', None),
    ],
)  # fmt: skip
def test_wrapping_keeps_the_meaning_of_each_line(text, wrapped):
    assert wrap_prose(text, 20) == (wrapped or text)
