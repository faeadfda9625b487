from xml.etree import ElementTree

import pytest

from namespaces.presenting.markup.railroad_diagrams import MAX_BYTES, railroad_diagrams
from tests.urnkit.grammar.helpers import conforms, make
from urnkit.grammar import builtin_rules
from urnkit.grammar.lint.sample_names import sample_names


def test_samples_are_distinct_readable_repeatable_and_conforming():
    rules = make('NSS = 1*pchar ":" code\ncode = 6DIGIT', validators="mod97-10 code")
    names = sample_names(rules, "ACME")
    assert names == sample_names(rules, "acme")
    assert len(set(names)) == 5
    for nss in (name.removeprefix("urn:acme:") for name in names):
        assert conforms(rules, nss)
        assert nss.replace(":", "").isalnum()


def test_a_small_namespace_gives_all_the_names_it_has():
    assert sorted(sample_names(make('NSS = %s"a" / %s"b"'), "acme")) == ["urn:acme:a", "urn:acme:b"]


@pytest.mark.parametrize("abnf", ["", "NSS = (", "NSS = <words>", "NSS = SP", "NSS = NSS"])
def test_no_samples_where_no_name_is_possible(abnf):
    assert sample_names(make(abnf), "acme") == []


def test_diagrams_start_with_the_start_rule():
    diagrams = railroad_diagrams(make('code = 2*4DIGIT\nNSS = "a" [ code ]'))
    assert [name for name, _ in diagrams] == ["NSS", "code"]
    assert "".join(ElementTree.fromstring(diagrams[1][1]).itertext()) == "DIGIT2 to 4"


def test_a_diagram_holds_only_shapes_and_escaped_text():
    hostile = make('NSS = "<script>&\'" / <a style="x"> / %x00-22')
    for rules in (hostile, builtin_rules("fdc"), builtin_rules("pwid")):
        for _, svg in railroad_diagrams(rules):
            root = ElementTree.fromstring(svg)
            assert root.get("class") == "railroad-diagram"
            assert {node.tag for node in root.iter()} <= {"svg", "g", "path", "rect", "text"}
            assert not any("style" in node.attrib for node in root.iter())
    assert "<script>&'" in ElementTree.fromstring(railroad_diagrams(hostile)[0][1]).itertext()


def test_diagrams_stay_small_however_large_the_grammar():
    abnf = "".join(f"r{i} = {' '.join(['*DIGIT'] * 50)}\n" for i in range(50))
    assert 0 < sum(len(svg) for _, svg in railroad_diagrams(make(abnf))) <= MAX_BYTES


def test_no_diagram_without_a_readable_grammar():
    assert railroad_diagrams(make()) == railroad_diagrams(make("NSS = (")) == []
