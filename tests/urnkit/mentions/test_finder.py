"""What counts as a URN in a text, and where it ends."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import urnkit
from urnkit.mentions.finder import MARGIN, Finder

OID = "urn:oid:2.999"


@pytest.mark.parametrize(
    "around",
    [
        *("@", "@.", "(see @).", "<@>,", '"@"', "f('@');", "['@','b']", "`@`", "**@**", "“@”"),
        *("<a>@</a>", "{@}tag", "&quot;@&quot;", "&lt;ns&gt;@&lt;/ns&gt;", r'"{\"a\": \"@\"}"'),
        *(
            "https://example.org/@?format=json",
            "https://example.org/?id=@&b=c",
            "[a](https://example.org/@)",
        ),
        *("@,A title,2024", "1;@;b", "| @ |", "见@的", r'"a\n@\n"', "<!--@-->", "@'s", "a=@;b=c"),
    ],
)
def test_what_stands_around_a_name_is_left_out(around):
    (found,) = urnkit.find("\n" + around.replace("@", OID))
    assert (found.urn, found.line, found.column) == (OID, 2, around.index("@") + 1)


@pytest.mark.parametrize(
    "text",
    [
        *(
            '"urn:mrn:org:%s"',
            '"urn:uuid:%(id)s"',
            '"urn:oid:1.%d"',
            "urn:uuid:{id}",
            "urn:uuid:${ALIAS}",
        ),
        *(
            "urn:uuid:$ID",
            "urn:nbn:de:&lt;your prefix&gt;",
            "urn:isbn:<number>",
            "urn:nbn:...",
            "urn:nbn:…",
        ),
        *(
            r"^urn:uuid:[0-9a-f-]+$",
            r"urn:oid:\d+",
            "urn:oid:.*",
            "urn:(isbn|issn):",
            "urn:epc:id:*",
        ),
        *('"urn:uuid:"', "urn:nbn:de", '"urn:oid:2.5.4."', "urn:nbn:fi-", '"urn:ietf"', "urn:isbn"),
        *(
            '"urn:isbn:978" + rest',
            'startswith("urn:isbn:978")',
            "urn:ietf:rfc:XXXX",
            "urn:uuid:UUID",
        ),
        *(
            "urn:uuid:your-uuid-here",
            "urn:oid:1.3.EnterpriseNumber.1",
            "LIKE 'urn:isbn:9%'",
        ),
        *("urn:uuid:f81d4fae-7dec-11d0-\n   a765-00a0c91e6bf6", "urn:isbn:97803064\n   06157."),
        *("return:a:b", "urn: str", "{urn:value}", "urn::parse(a)", "self.urn:int:x", "my_urn:a:b"),
    ],
)
def test_what_is_not_a_name_is_passed_over(text):
    assert urnkit.find(text) == []


@pytest.mark.parametrize(
    "wrong",
    [
        *("urn:isbn:978-0-306-40615-8", "urn:isbn:123", "urn:uuid:not-a-uuid", "urn:uuid:1234"),
        *("urn:uuid:f81d4fae-7dec-11d0-a765", "urn:oid:1..2", "urn:oid:1.02", "urn:ietf:rfc:abc"),
        *("urn:example:a%zz", "urn:example:a?b", "urn:ex_ample:a", "urn:a:b", "urn:example:bücher"),
        *("urn:fdc:example.org:20020230:a", "urn:issn:1234-5678", "URN:ISBN:ABC", "urn:-bad:a"),
    ],
)
@pytest.mark.parametrize("around", ['a = "@"\n', "It is @.\nAnd so on.", "<a>@</a>"])
def test_a_wrong_name_is_found(wrong, around):
    (found,) = urnkit.find(around.replace("@", wrong))
    assert (found.urn, found.verdict.valid) == (wrong, False)


def test_a_netconf_capability_is_its_name():
    text = "urn:ietf:params:netconf:capability:url:1.0?scheme=ftp urn:example:m?module=m&amp;a=1"
    assert [each.verdict.valid for each in urnkit.find(text)] == [True, True]


@settings(max_examples=40, deadline=None)
@given(st.lists(st.integers(0, 2 * MARGIN), max_size=8), st.integers(500, 3 * MARGIN))
def test_it_does_not_matter_where_the_pieces_of_a_text_end(gaps, size):
    text = "".join(f"{'é' * gap}{chr(10) * (gap % 3)} {OID}.{gap} " for gap in gaps)
    pieces = (text[at : at + size] for at in range(0, len(text), size))
    found = list(Finder(urnkit.IANA.entries).find(pieces))
    assert [each.urn for each in found] == [f"{OID}.{gap}" for gap in gaps]
    lines = text.split("\n")
    assert all(lines[each.line - 1][each.column - 1 :].startswith(each.urn) for each in found)
    assert all(text[each.start : each.end] == each.urn for each in found)


ISBN = "urn:isbn:978-0-00-000000-3"  # Its check digit is wrong.
UBL = "urn:oasis:names:specification:ubl:schema:xsd:Order-2"


@pytest.mark.parametrize(
    ("around", "wrong"),
    [
        *(("@|Ferns of the north|1998", ISBN), ("7|@|Ferns", "urn:isbn:123")),
        *(("As in @[12].", ISBN), ("@[^note] says", ISBN), ("@[RFC3187]", ISBN)),
        *(("Read @: it is good.", ISBN), ("@:\n  title: Ferns", ISBN)),
        *(('"@"', f"urn:uuid:{value}") for value in ("None", "NaN", "NULL", "undefined")),
        *(('"@"', "urn:oid:2.999.O.1"), ("It is @.", "urn:oid:2.l"), ("@", "urn::oid:2.999")),
        *(("'@'", "urn:example:sea|land:1"), ('"@"', "urn:example:a\u200bb")),
        *(('"@"', "urn:example:a\u2013b"), ('"@"', "urn:example:b\ufffdcher")),
        (f'"{UBL}::Order##@::2.1"', ISBN),
    ],
)
def test_a_wrong_name_is_not_excused_by_what_it_resembles(around, wrong):
    found = urnkit.find(around.replace("@", wrong))
    assert [each.urn for each in found if not each.verdict] == [wrong]


@pytest.mark.parametrize(
    "text",
    [
        *('"(urn:isbn:97|urn:issn:12)"', "(?:urn:uuid:abc|other)", "urn:oid:2.999.x.1"),
        *("urn:isbn:978[0-9]+", "urn:isbn:9[78]{2}", "urn::parse::Error", "urn:uuid: and a UUID"),
        *('"urn:oid:2.999|12345"', '"urn:ietf:rfc:3986|urn:oid:2.999"', "urn:ietf:params: a tree"),
        '"urn:ietf:rfc:3986|https://example.org/a"',
        "urn:lex:it:stato:legge:2000-04-03;56$example.org:\n  text-html",
        f"docid::{UBL}::Order##urn:example.org:rules:2017#compliant#urn:example:shop:3.0::2.1",
        '"urn:example.org:rules:2017#conformant#urn:example:shop:3.0"',
        f"{UBL}::Order##UBL-2.1",
    ],
)
def test_patterns_searches_and_compounds_raise_no_alarm(text):
    assert [each.urn for each in urnkit.find(text) if each.verdict.findings] == []


def test_a_compound_is_read_as_its_names():
    found = urnkit.find(f'"{UBL}::Order##urn:example:shop:1::2.1"')
    assert [each.urn for each in found] == [UBL, "urn:example:shop:1"]
