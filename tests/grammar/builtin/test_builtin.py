import re

import pytest

from namespaces.grammar import (
    builtin_rules,
    builtin_source,
    check_rules,
    check_urn,
    compare_urns,
    sample_names,
)
from tests.corpus import CORPUS, needs_corpus
from tests.grammar.helpers import BUILTIN

UUID = "3f2b8c1e-7a4d-4e6b-9c05-d81a6f0e2b47"
IMEI = "gsma:imei:00000000-123456-0"


@pytest.mark.parametrize("nid", BUILTIN)
def test_built_in_rules_pass_the_checks_that_a_registrant_faces(nid):
    rules = builtin_rules(nid.upper())
    assert rules.examples
    assert rules.counterexamples or nid == "example" or not rules.abnf
    assert check_rules(rules, nid, previous=rules) == []
    assert re.search("§|Syntax", builtin_source(nid))
    status = "conforming" if rules.abnf or rules.validators else "registered"
    for name in rules.examples:
        assert check_urn(name.partition("#")[0] + "?+r?=q#f", BUILTIN)["status"] == status
    samples = [check_urn(name, BUILTIN)["valid"] for name in sample_names(rules, nid)]
    assert samples == [True] * (5 if rules.abnf else 0)


@pytest.mark.parametrize("nid", ["nobody", "", "../builtin/fdc"])
def test_other_nids_have_none(nid):
    assert (builtin_rules(nid), builtin_source(nid)) == (None, None)


def test_a_short_date_id_is_called_reserved():
    [found] = check_urn("urn:fdc:example.org:123:a", BUILTIN)["findings"]
    assert "is reserved" in found["message"]


@pytest.mark.parametrize(
    ("a", "b", "same"),
    [
        ("fdc:EXAMPLE.org:2002:a", "fdc:example.org:2002:a", True),
        ("fdc:example.org:2002:A", "fdc:example.org:2002:a", False),
        ("fdc:example.org:2002:a", "fdc:example.org:20020101:a", False),
        ("isbn:0-8044-2957-X", "isbn:9780804429573", True),
        ("isbn:0-8044-2957-1", "isbn:9780804429573", False),
        ("issn:2434-561x", "issn:2434561X", True),
        ("isni:000000021694233x", "isni:000000021694233X", True),
        (f"uuid:{UUID}", f"uuid:{UUID.upper()}", True),
        ("doi:10.5555/A(1)", "doi:10.5555%2Fa%281%29", True),
        ("doi:10.5555/%C3%A9", "doi:10.5555/%C3%89", False),
        ("ietf:RFC:8141", "ietf:rfc:8141", True),
        ("ietf:params:xml:ns:Example", "ietf:params:xml:ns:example", False),
        ("nbn:FI:AB-x", "nbn:fi:ab-x", True),
        ("nbn:fi-X", "nbn:fi-x", False),
        ("nbn:HR:999:x", "nbn:hr:999:x", True),
        ("nbn:hr:999:X", "nbn:hr:999:x", False),
        ("service:SOS.Fire", "service:sos.fire", True),
        ("dev:mac:00005EFFFE005301", "dev:mac:00005efffe005301", False),
        ("mrn:EXAMPLE:Buoy:a", "mrn:example:buoy:a", True),
        ("mrn:example:buoy:A", "mrn:example:buoy:a", False),
        (f"c2pa:{UUID.upper()}:a", f"c2pa:{UUID}:a", True),
        (f"c2pa:{UUID}:A", f"c2pa:{UUID}:a", False),
        ("pwid:A.org:2024-01-01z:PAGE:HTTP://a/", "pwid:a.org:2024-01-01Z:page:http://a/", True),
        ("pwid:a.org:2024-01-01Z:page:http://a/B", "pwid:a.org:2024-01-01Z:page:http://a/b", False),
        ("alert:Priority:HIGH", "alert:priority:high", True),
        (f"{IMEI};SVN=07;vers=0", f"{IMEI};svn=07", True),
        (f"{IMEI};vers=1", IMEI, False),
        ("isan:0000-0000-d07a-0090-q", "isan:0000-0000-D07A-0090-Q", True),
        ("eidr:10.5555:a", "eidr:10.5555:A", True),
        ("publicid:a", "publicid:A", False),
        ("example:a", "example:A", False),
    ],
)
def test_equivalence(a, b, same):
    assert compare_urns(f"urn:{a}", f"urn:{b}", BUILTIN)["equivalent"] == same


TEMPLATES = ("c2pa", "doi", "isbn", "isni", "issn", "lei", "mrn", "pwid")
SPECIFICATIONS = {
    **{nid: f"iana/urn-formal/{nid}" for nid in TEMPLATES},
    "alert": "rfc/rfc7462.txt",
    "dev": "rfc/rfc9039.txt",
    "eidr": "rfc/rfc7972.txt",
    "fdc": "rfc/rfc4198.txt",
    "gsma": "rfc/rfc7254.txt",
    "ietf": "rfc/rfc2648.txt",
    "isan": "rfc/rfc4246.txt",
    "nbn": "rfc/rfc8458.txt",
    "oid": "rfc/rfc3061.txt",
    "publicid": "rfc/rfc3151.txt",
    "service": "rfc/rfc5031.txt",
    "uuid": "rfc/rfc9562.txt",
}
BRANCHES = {"URN:ISBN:978-951", "URN:ISBN:978-952", "urn:mrn:iala"}


@needs_corpus
@pytest.mark.parametrize(("nid", "path"), SPECIFICATIONS.items())
def test_every_name_in_the_specification_conforms(nid, path):
    text = (CORPUS / path).read_text(encoding="utf-8")
    mentions = re.findall(rf"(?i)urn:{nid}:[\w%:./+;=@,-]+", text)
    names = {mention.rstrip(".,;") for mention in mentions if mention[-1] != ":"} - BRANCHES
    assert names
    assert [name for name in names if check_urn(name, BUILTIN)["status"] != "conforming"] == []
