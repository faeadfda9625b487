import json
import re
from collections import Counter
from dataclasses import replace

import pytest

from tests.corpus import CORPUS, needs_corpus
from urnkit.grammar import Rules, builtin_rules
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.abnf.rule_texts import with_abnf
from urnkit.grammar.matching.matcher import Matcher
from urnkit.registration import (
    LABELS,
    filled_syntax,
    lint_reading,
    read_document,
    syntax_disagreement,
    write_template,
)
from urnkit.urn import NidSet, has_errors

from .samples import codes, read_one

pytestmark = needs_corpus


@pytest.fixture(scope="module")
def published():
    rows = map(json.loads, (CORPUS / "expected.jsonl").read_text().splitlines())
    return [(row, read_one((CORPUS / row["file"]).read_bytes())) for row in rows]


def test_every_published_template_has_the_expected_head(published):
    assert len(published) == 30
    for row, reading in published:
        head = {key: reading.template.as_dict()[key] for key in ("nid", "version", "date")}
        assert {"file": row["file"], **head} == row


def test_no_text_of_a_published_template_is_dropped(published):
    def words(text):
        return Counter(re.findall(r"[^\W\d]{4,}", text.lower()))

    formula = "registration number requested request iana made formal additional " * 3
    for row, reading in published:
        kept = write_template(reading.template, reading.title) + " ".join(LABELS.values()) + formula
        lost = words(reading.document) - words(f"{kept} {formula} namespaceid")
        assert lost.total() <= 1, (row["file"], lost)


def test_a_published_template_has_no_errors_and_no_false_alarms(published):
    for row, reading in published:
        findings = lint_reading(reading, registered=NidSet(), published=True)
        assert not has_errors(findings), row["file"]
        alarms = {"example-malformed", "resolution-unclear", "repeated-heading", "empty-answer"}
        assert not alarms & set(codes(findings)), row["file"]


def test_a_published_template_survives_being_written(published):
    for _, reading in published:
        assert read_one(write_template(reading.template)).template == reading.template


@pytest.mark.parametrize(
    ("name", "nids"),
    [
        ("rfc/rfc8057.txt", ["bbf", "broadband-forum-org", "dslforum-org"]),
        ("rfc/rfc5134.txt", ["epc", "epcglobal"]),
        ("drafts/adi.md", ["adi"]),
        ("drafts/adl.md", ["adl"]),
        ("drafts/fdc-pasted-from-pdf.txt", ["fdc"]),
    ],
)
def test_templates_inside_documents(name, nids):
    readings = read_document((CORPUS / name).read_bytes())
    assert [reading.template.nid for reading in readings] == nids
    assert all(reading.template.syntax and reading.template.assignment for reading in readings)


@pytest.fixture(scope="module")
def registrations():
    """Every published template, by its file's name and its NID, with its findings."""
    found = {}
    for pattern in ("iana/urn-*formal/*", "rfc/*", "rest/*/*"):
        for path in CORPUS.glob(pattern):
            if path.stem not in ("rfc6924", "rfc9562", "rfc9676", "rfc9711"):  # these have none
                for reading in read_document(path.read_bytes()):
                    findings = lint_reading(reading, registered=NidSet(), published=True)
                    found[path.stem, reading.template.nid] = reading, codes(findings)
    return found


def test_every_registration_has_one_of_ianas_nids_and_no_doubt_about_it(registrations):
    index = (CORPUS / "iana/urn-namespaces/urn-namespaces.xml").read_text().lower()
    assert len(registrations) == 110
    for (name, nid), (_, found) in registrations.items():
        assert f"<name>{nid}</name>" in index, name
        assert name.startswith("rfc") or name == nid
        assert "nid-uncertain" not in found, name


def test_titles_and_rare_headings_of_published_templates(registrations):
    readings = {nid: reading for (_, nid), (reading, _) in registrations.items()}
    assert [readings[nid].title for nid in ("nena", "gs1", "onem2m")] == [
        "National Emergency Number Association (NENA)",
        "GS1",
        "oneM2M",
    ]
    for nid in ("web3d", "iptc", "smpte"):
        assert "Community Considerations:" in readings[nid].template.purpose
    assert readings["ebu"].template.assignment.count("and namespace ") == 3


def test_a_topic_is_called_missing_only_where_a_published_template_lacks_it(registrations):
    def lacking(code):
        return {nid for (_, nid), (_, found) in registrations.items() if code in found}

    silent = "3gpp2 c2pa cdx csa cta gdr gvat knx nfi pno reso said thread uic urn-8 wfa wmo"
    assert lacking("equivalence-unstated") == set(silent.split())  # model-labelled
    assert lacking("uniqueness-unstated") == {"nfi"}
    assert lacking("assigner-unstated") == set()


def test_a_difference_from_the_built_in_rules_is_called_an_error_only_if_it_is_real(registrations):
    differing = set()
    for (_, nid), (reading, _) in registrations.items():
        template, rules = reading.template, builtin_rules(nid) or Rules()
        written = Rules(find_abnf(filled_syntax(template.syntax, nid)))
        assert syntax_disagreement(template, written) is None
        found = syntax_disagreement(template, rules)
        if found and found.finding.is_error:
            differing.add(nid)
            nss = found.finding.example.split(":", 2)[2]
            assert Matcher(written, nid).accepts(nss) != Matcher(rules, nid).accepts(nss)
            mended = replace(template, syntax=with_abnf(template.syntax, rules.abnf))
            assert syntax_disagreement(mended, rules) is None
    assert {"mace", "dev", "ucode"} <= differing
    assert "trivore" not in differing  # Its prose says what its `segment` is.


def test_only_a_template_that_refers_to_its_own_document_gets_a_grammar_from_it(registrations):
    assert [key for key, (reading, _) in registrations.items() if reading.cited_abnf] == []
    assert "adl-urn" in read_one((CORPUS / "drafts/adl.md").read_bytes()).cited_abnf


@pytest.mark.parametrize(
    ("code", "nids"),  # model-labelled
    [
        ("abnf-case", "epc issn uci ucode"),
        ("abnf-leading-zeros", "c2pa iso"),
        ("abnf-redefines", "3gpp2 dev dev epc epcglobal fdc"),
        ("reference-obsolete", "mace pno pno reso urn-3"),
        ("placeholder-in-text", ""),
    ],
)
def test_a_reviewers_points_are_made_only_where_they_hold(registrations, code, nids):
    hits = [nid for (_, nid), (_, found) in registrations.items() for x in found if x == code]
    assert sorted(hits) == nids.split()


def test_a_draft_reads_alike_as_markdown_and_as_text():
    markdown, text = (
        replace(
            read_one((CORPUS / "drafts" / name).read_bytes()).template, additional_information=""
        )
        for name in ("data.md", "data.txt")
    )
    assert markdown == text
    assert markdown.revision_information == "None"


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("iana/urn-formal/cdx", "abnf-undefined-rule"),
        ("iana/urn-formal/c2pa", "abnf-outside-nss"),
        ("rfc/rfc9039.txt", "example-mismatch"),
    ],
)
def test_known_mistakes_are_found(name, code):
    reading = read_one((CORPUS / name).read_bytes())
    assert code in codes(lint_reading(reading, registered=NidSet(), published=True))
