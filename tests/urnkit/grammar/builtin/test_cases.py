"""Each file in cases/ says what one namespace's built-in rules must do.

A file has these keys:

- `same`, `different`: pairs of names that are equivalent, and that are not.
- `advised`, `silent`: valid names that get advice, and that get none.
- `resolves`: pairs of a name and its address.
- `specifications`: files of the corpus at URN_CORPUS. Every name in them must be valid, unless it
  is listed in `not_names` or `mistakes`.
- `mentions`: how many different names those files hold. It is required with `specifications`.
- `not_names`: the prefixes and patterns in those files that are refused.
- `mistakes`: the mistaken examples that are refused. docs/builtin-rules.md lists them too.
"""

import json
import re
import tomllib
from pathlib import Path

import pytest

from tests.corpus import CORPUS, ROOT, needs_corpus
from tests.urnkit.grammar.helpers import BUILTIN, check_result
from urnkit.grammar import RegisteredNamespace, compare_urns, resolve

CASES = {
    path.stem: tomllib.loads(path.read_text())
    for path in sorted(Path(__file__).with_name("cases").glob("*.toml"))
}
EVERY_NAMESPACE = {
    nid: BUILTIN.get(nid) or RegisteredNamespace(nid)
    for nid in tomllib.loads((ROOT / "urnkit/nids/nids.toml").read_text())
}
KEYS = {
    "same",
    "different",
    "advised",
    "silent",
    "resolves",
    "specifications",
    "mentions",
    "not_names",
    "mistakes",
}


def warnings(name):
    result = check_result(name, BUILTIN)
    assert result["valid"], result
    return [each for each in result["findings"] if each["code"] == "nss-advice"]


@pytest.mark.parametrize("nid", CASES)
def test_equivalence_advice_and_resolution(nid):
    cases = CASES[nid]
    assert set(cases) <= KEYS
    for key, expected in (("same", True), ("different", False)):
        for a, b in cases.get(key, []):
            assert compare_urns(a, b, BUILTIN)["equivalent"] is expected, (a, b)
    assert [name for name in cases.get("advised", []) if not warnings(name)] == []
    assert [name for name in cases.get("silent", []) if warnings(name)] == []
    for name, address in cases.get("resolves", []):
        assert resolve(name, BUILTIN).url == address


def names_in(text, nid):
    """Return the names that a specification writes out, with wrapped ones made whole."""
    if nid.startswith("urn-"):  # an informal template is written before its number is known
        text = re.sub(r"urn:(urn-<n>|urn-n|<assigned number>|assignedNID|#+):", f"urn:{nid}:", text)
    piece = r"(?:[\w%:./+;=@,~!$&*-]|\([\w.-]+\))+"
    wrap = r"(?<=[:;-])\n +(?=\w)|\n +(?=[@%])"
    # What runs into a bracket is the start of a pattern.
    found = re.findall(rf"(?i)(?>urn:{nid}:{piece}(?:(?:{wrap}){piece})*)(?![<{{\[(])", text)
    return {"".join(name.split()).rstrip(".,;") for name in found}


def test_every_namespace_has_cases_and_all_but_dnp_a_specification():
    assert set(CASES) == set(EVERY_NAMESPACE)
    assert [nid for nid in CASES if not CASES[nid].get("specifications")] == ["dnp"]


@needs_corpus
@pytest.mark.parametrize("nid", [nid for nid in CASES if CASES[nid].get("specifications")])
def test_every_name_in_the_specification_is_valid(nid):
    """`not_names` are prefixes and patterns. `mistakes` are listed in the docs as such.

    `mentions` is how many names the search finds, so that it cannot pass by finding none.
    """
    cases = CASES[nid]
    text = "".join((CORPUS / path).read_text(errors="replace") for path in cases["specifications"])
    names = names_in(text, nid)
    assert len(names) == cases["mentions"]
    refused = {name for name in names if not check_result(name, EVERY_NAMESPACE)["valid"]}
    assert refused == {*cases.get("not_names", []), *cases.get("mistakes", [])}


def test_the_manual_lists_each_mistaken_example_with_its_verdict():
    manual = (ROOT / "docs/builtin-rules.md").read_text()
    table = manual.partition("own mistakes\n")[2].partition("\n## ")[0]
    refused = set()
    for row in table.splitlines():
        for name in re.findall(r"(?i)`(urn:[^`]+)`", row):
            if "valid, with advice" in row:
                assert warnings(name)
            else:
                refused.add(name)
    assert refused == {name for cases in CASES.values() for name in cases.get("mistakes", [])}


@needs_corpus
def test_names_in_real_use_are_valid():
    rows = (CORPUS / "names/in-use.jsonl").read_text().splitlines()
    results = [check_result(json.loads(row)["urn"], BUILTIN) for row in rows]
    assert [r["input"] for r in results if r["status"] in ("malformed", "nonconforming")] == []


# Where each of the names that were never valid starts. They break a MUST outright.
NEVER_VALID = (
    "urn:fdc:peppol.eu:poacc:",
    "urn:publicid:IDN+emulab.net+image+emulab-ops//",
    "urn:oid:2.49.0.1.840.0.2fcc",
    "urn:ogf:network:surfnet.nl:1990:surfnet8:source?",
)


@needs_corpus
def test_deployed_names_that_stretch_their_specification_stay_valid():
    rows = (CORPUS / "names/off-spec.jsonl").read_text().splitlines()
    names = [json.loads(row)["urn"] for row in rows]
    results = [check_result(name, BUILTIN) for name in names if not name.startswith(NEVER_VALID)]
    assert results
    assert [r["input"] for r in results if r["status"] in ("malformed", "nonconforming")] == []
