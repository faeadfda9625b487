import pycountry
import pytest

from urnkit.urn import NidSet, check_formal_nid, informal_nid, informal_number
from urnkit.urn.countries import countries

REGISTERED = NidSet(["isbn", "oid", "mrn", "urn-1"])


@pytest.mark.parametrize(
    ("nid", "errors", "warnings"),
    [
        ("library", [], []),
        ("a1-b", [], []),
        ("a" * 32, [], []),
        ("a" * 33, ["nid-syntax"], []),
        ("", ["nid-syntax"], []),
        ("abc\n", ["nid-syntax"], []),
        ("\u212aey", ["nid-syntax"], []),
        ("ISBN", ["nid-registered"], []),
        ("URN-9", ["nid-informal-prefix"], []),
        ("urn-1", ["nid-registered", "nid-informal-prefix"], []),
        ("ab", ["nid-too-short"], []),
        ("de-foo", ["nid-country-prefix"], []),
        ("xn--abc", ["nid-country-prefix"], []),
        ("X-foo", ["nid-experimental"], []),
        ("deu", [], ["nid-country-code"]),
        ("MailTo", [], ["nid-uri-scheme"]),
        ("1sbn", [], ["nid-lookalike"]),
        ("0id", [], ["nid-lookalike"]),
        ("isb-n", [], ["nid-lookalike"]),
        ("urn", [], ["nid-uri-scheme", "nid-legacy-reserved"]),
        ("Wanted", [], ["nid-requested"]),
    ],
)
def test_section_5_1(nid, errors, warnings):
    findings = check_formal_nid(nid, REGISTERED, {"wanted"})
    assert [finding.code for finding in findings if finding.is_error] == errors
    assert [finding.code for finding in findings if not finding.is_error] == warnings


@pytest.mark.parametrize(
    "nid", ["urn-0", "urn-07", "urn-", "urn-1a", "urn-\u0661", "urn-1\n", "urn-" + "1" * 29]
)
def test_not_an_informal_nid(nid):
    assert informal_number(nid) is None


def test_informal_nids():
    assert informal_number("URN-10") == 10
    assert informal_nid(9) == "urn-9"
    with pytest.raises(ValueError, match="positive"):
        informal_nid(0)


def test_the_country_codes_are_those_of_iso_3166():
    listed = {code: c.name for c in pycountry.countries for code in (c.alpha_2, c.alpha_3)}
    assert countries() == listed
