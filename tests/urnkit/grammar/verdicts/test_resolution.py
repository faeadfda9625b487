from urllib.parse import unquote, urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.urnkit.grammar.helpers import BUILTIN, findings, make, registry, seeded
from urnkit.grammar import RegisteredNamespace, Resolution, Unresolvable, builtin_rules, resolve

SHELF = 'NSS = room ":" item\nroom = 1*ALPHA\nitem = 1*( pchar / "/" )'


def refusal(text, entries, service="N2L"):
    with pytest.raises(Unresolvable) as caught:
        resolve(text, entries, service)
    return caught.value


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("URN:IETF:RFC:0791", "https://www.rfc-editor.org/rfc/rfc791"),
        ("urn:doi:10.5555/A%23b?+r?=x=1#f", "https://doi.org/10.5555/a%23b?x=1#f"),
        ("urn:isni:0000000218250097", "https://isni.org/isni/0000000218250097"),
    ],
)
def test_built_in_locators(name, url):
    assert resolve(name, BUILTIN) == resolve(name, BUILTIN, "N2Ls") == Resolution(url)


def test_a_placeholder_can_write_colons_as_slashes():
    rules = make(SHELF, url="https://example.org/{item:/}/{item}")
    assert findings(rules) == []
    assert resolve("urn:acme:a:b:c", registry(rules)).url == "https://example.org/b/c/b:c"
    assert "“..”" in refusal("urn:acme:a:b:..:c", registry(rules)).message


def test_fdc_forwards_to_the_host_that_the_name_chooses():
    assert resolve("urn:fdc:Example.ORG:2024:A?+r?=q", BUILTIN, "N2C") == Resolution(
        "http://example.org/uri-res/N2C?urn:fdc:example.org:2024:A?+r?=q",
        chosen_by_name=True,
        forwarded=True,
    )


def test_a_copy_of_the_fdc_rules_cannot_choose_a_host():
    rules = builtin_rules("fdc")
    assert "resolver-unsafe" in [finding.code for finding in findings(rules)]
    assert not refusal("urn:acme:example.org:2024:a", registry(rules)).invalid


@pytest.mark.parametrize(
    ("name", "service", "invalid"),
    [
        ("urn:doi:a b", "N2L", True),
        ("urn:doi:" + "a/" * 3000, "N2L", True),
        ("urn:isbn:123", "N2L", True),
        ("urn:nobody:a", "N2L", False),
        ("urn:plain:a", "N2L", False),
        ("urn:isbn:0306406152", "N2L", False),
        ("urn:ietf:params:xml", "N2L", False),
        ("urn:ietf:rfc:1", "N2R", False),
        ("urn:doi:10.5555/../admin", "N2L", False),
        ("urn:doi:10.5555/%2e%2E", "N2L", False),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_name_is_told_from_one_that_nothing_resolves(name, service, invalid):
    assert (
        refusal(name, BUILTIN | {"plain": RegisteredNamespace("plain")}, service).invalid == invalid
    )


@pytest.mark.parametrize(
    ("template", "nss", "url"),
    [
        ("/{room}/{ITEM}", "A:b/c", "/a/b/c"),
        ("/{URN}", "a:b?+r", "/urn:acme:a:b"),
        ("/find?id={item}", "a:b&c=d+e?=page=2", "/find?id=b%26c%3Dd%2Be&page=2"),
        ("/list#{item}", "a:b?=page=2", "/list?page=2#b"),
        ("/list#{item}", "a:b#own", "/list#own"),
    ],
)
def test_a_template_is_filled_from_the_canonical_name(template, nss, url):
    rules = make(SHELF, equivalence="lowercase room", url=f"https://example.org{template}")
    assert findings(rules) == []
    assert resolve(f"urn:acme:{nss}", registry(rules)).url == f"https://example.org{url}"


@pytest.mark.parametrize("base", ["", "/", "/uri-res", "/uri-res/"])
def test_forwarding_passes_the_service_and_the_components_on(base):
    entries = registry(make(forward=f"https://example.org{base}"))
    assert resolve("URN:ACME:a?+r?=q", entries, "N2Ls") == Resolution(
        "https://example.org/uri-res/N2Ls?urn:acme:a?+r?=q", forwarded=True
    )


def test_equivalent_names_resolve_alike_even_when_their_parts_differ():
    rules = make(
        'NSS = room "-" item\nroom = 1*%x41-5A\nitem = 1*( DIGIT / "-" / %x41-5A )',
        equivalence="ignore-characters NSS -\nlowercase",
        url="https://example.org/{room}/{item}",
    )
    urls = {resolve(f"urn:acme:{nss}", registry(rules)).url for nss in ("AB-1-2", "A-B12")}
    assert urls == {"https://example.org/ab/12"}


@pytest.mark.parametrize(
    "rules",
    [
        make(SHELF, url="{NSS}"),
        make(SHELF, url="javascript:alert(1)"),
        make(SHELF, url="//example.org/{NSS}"),
        make(SHELF, url="https://{room}.example.org/"),
        make(SHELF, url="https://example.org{item}"),
        make(SHELF, url="https://example.org:{item}/"),
        make(SHELF, url="https://example.org@example.net/"),
        make(SHELF, url="https://example.org\\{item}"),
        make(SHELF, url="https://example.org/\r\nSet-Cookie: a"),
        make(SHELF, url="https://example.org/\n"),
        make(SHELF, url="https://example.org/a/../{item}"),
        make(SHELF, url="https://example.org/%2{item}"),
        make(SHELF, url="https://example.org/{item"),
        make(SHELF, forward="https://example.org/{room}/"),
        make(SHELF, forward="https://example.org/uri-res/N2L?"),
    ],
)
def test_an_unsafe_resolver_is_an_error_and_is_never_used(rules):
    found = [(f.code, f.severity, f.field) for f in findings(rules)]
    assert found == [("resolver-unsafe", "error", "resolver")]
    assert not refusal("urn:acme:a:b", registry(rules)).invalid


@seeded(300)
@given(st.lists(st.sampled_from([*"./@:;a", "..", "%2E", "%2f", "%5C"]), min_size=1, max_size=6))
def test_no_name_leaves_the_host_or_the_folder_of_its_template(pieces):
    entries = registry(make(SHELF, url="https://example.org/shelf/{item}"))
    try:
        url = urlsplit(resolve("urn:acme:a:" + "".join(pieces), entries).url)
    except Unresolvable:
        assert "." in unquote("".join(pieces))
    else:
        segments = unquote(url.path).replace("\\", "/").split("/")
        assert (url.scheme, url.netloc, segments[1]) == ("https", "example.org", "shelf")
        assert ".." not in segments
