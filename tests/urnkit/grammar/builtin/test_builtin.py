import re

import pytest

from tests.corpus import ROOT
from tests.urnkit.grammar.helpers import BUILTIN, check_result
from urnkit.grammar import builtin_rules, builtin_source
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.grammar.lint.sample_names import sample_names


@pytest.mark.parametrize("nid", BUILTIN)
def test_built_in_rules_pass_the_checks_that_a_registrant_faces(nid):
    rules = builtin_rules(nid.upper())
    assert rules.examples
    assert rules.counterexamples or nid == "example" or not rules.abnf
    assert check_rules(rules, nid, previous=rules) == []
    assert re.search("§|Syntax|structure", builtin_source(nid))
    status = "conforming" if rules.abnf or rules.validators else "registered"
    for name in rules.examples:
        assert check_result(name.partition("#")[0] + "?+r?=q#f", BUILTIN)["status"] == status
    samples = [check_result(name, BUILTIN)["valid"] for name in sample_names(rules, nid)]
    assert samples == [True] * (5 if rules.abnf else 0)


@pytest.mark.parametrize("nid", ["nobody", "", "../builtin/fdc"])
def test_other_nids_have_none(nid):
    assert (builtin_rules(nid), builtin_source(nid)) == (None, None)


def test_a_short_date_id_is_called_reserved():
    [found] = check_result("urn:fdc:example.org:123:a", BUILTIN)["findings"]
    assert "is reserved" in found["message"]


def test_the_manual_has_a_row_for_each_namespace_and_no_other():
    manual = (ROOT / "docs/builtin-rules.md").read_text()
    table = manual.partition("\n## ")[0]
    assert re.findall(r"(?m)^\| `([^`]+)` \|", table) == list(BUILTIN)
