import pytest

from namespaces.names.prefixes import BadPrefix, read_prefix
from namespaces.names.snapshot import matcher_of
from urnkit.grammar import Rules, Step, builtin_rules


def read(text):
    nid = [*text.split(":"), ""][1].lower()
    return read_prefix(text, matcher_of(nid, builtin_rules(nid)))


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("URN:FDC:Example.ORG:", "urn:fdc:example.org:"),
        ("urn:fdc:example.org:2024:Mixed:", "urn:fdc:example.org:2024:Mixed:"),
        ("urn:geant:", "urn:geant:"),
        ("urn:nbn:FI-", "urn:nbn:fi-"),
        ("urn:nbn:fi:Example-", "urn:nbn:fi:example-"),
        ("urn:nbn:fi:Example:", "urn:nbn:fi:example:"),
        ("urn:isbn:978-951-", "urn:isbn:978951"),
        ("urn:ietf:params:xml:", "urn:ietf:params:xml:"),
        ("urn:oid:1.3.6.1.4.1.32473.", "urn:oid:1.3.6.1.4.1.32473."),
        ("urn:example:a%2c", "urn:example:a%2C"),
        ("urn:example:" + "a" * 988, "urn:example:" + "a" * 988),
    ],
    ids=lambda text: text[:40],
)
def test_a_prefix_is_how_its_names_keys_begin(text, key):
    assert read(text).key == key


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("urn:isbn:951-", "Write it as urn:isbn:978-951-"),
        ("urn:geant", "Write it as urn:geant:"),
        ("urn:oid:x", "does not allow “x”"),
        ("urn:fdc:example.org:20020230:", "No valid name"),
        ("urn:example:a b", "a space"),
        ("urn:example:a%2", "two hex digits"),
        ("urn:example:a?=", "cannot hold"),
        ("example.org", "start of a URN"),
        ("urn:example:" + "a" * 989, "1,000"),
    ],
    ids=lambda text: text[:40],
)
def test_a_prefix_that_can_begin_no_key_is_refused(text, cause):
    with pytest.raises(BadPrefix, match=cause):
        read(text)


@pytest.mark.parametrize(("start", "key"), [("007:", "7:"), ("000:", "0:"), ("7:010", "7:10")])
def test_a_prefix_loses_the_leading_zeros_that_its_names_lose(start, key):
    rules = Rules('NSS = 1*DIGIT ":" 1*DIGIT', equivalence=(Step("ignore-leading-zeros"),))
    assert read_prefix(f"urn:acme:{start}", matcher_of("acme", rules)).key == f"urn:acme:{key}"
