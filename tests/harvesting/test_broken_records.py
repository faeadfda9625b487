"""One bad record holds up no other, and memory is bounded by bytes."""

import tracemalloc

import pytest

from namespaces.harvesting import cutting, pending
from tests.factories import make_depositor
from tests.harness.repository import dublin_core, epicur, mapping_file, reply
from tests.harness.web_server import Answer

from .conftest import PREFIX, REPO, harvest, names, said

BREAKS = {
    "ampersand": "<title>Salt & pepper</title>",
    "entity": "<title>Salt&nbsp;pepper</title>",
    "less than": "<title>a < b</title>",
    "open tag": "<title>a<br>b</title>",
    "open record": "<record>",
    "end tag": "</record></metadata></record>",
    "prefix": "<x:title/>",
    "open quote": '<title lang="en>a</title>',
    "open comment": "<!-- a",
    "open CDATA": "<![CDATA[a",
    "doctype": '<!DOCTYPE a [<!ENTITY b "c">]>&b;',
    "deep": "<a>" * 300 + "</a>" * 300,
    "long": f"<title>{'a' * 2**22}</title>",
}


@pytest.mark.parametrize("more", BREAKS.values(), ids=BREAKS)
def test_a_broken_record_is_refused_by_name_and_the_rest_are_taken(source, repository, more):
    repository.records[2] = epicur(f"{PREFIX}2", REPO, more=more)
    run = harvest(source)
    assert (run.outcome, names().keys()) == ("done", {"0", "1", "3", "4"})
    (note,) = run.notes.filter(kind="refused")
    assert (note.subject, "Have the repository" in note.message) == ("oai:example.org:2", True)
    request = f"{repository.source}?verb=ListRecords&resumptionToken=a%2Fb%2Bc%3D2"
    assert f"record 1 in the reply to {request}" in note.message


def test_the_message_names_the_tag_and_the_name_has_not_gone(source, repository):
    harvest(source)
    repository.records[3] = epicur(f"{PREFIX}3", REPO, more="\n<title>Ä&nbsp;</title><year/>")
    run = harvest(source, full=True)
    assert "after the tag “title”: undefined entity" in said(run)["3"]
    assert (run.outcome, said(run, "dropped")) == ("done", {})


def test_a_broken_record_with_no_identifier_makes_the_run_not_whole(source, repository):
    harvest(source)
    repository.meddle = lambda _, page: page.replace("oai:example.org:3", "<")
    run = harvest(source, full=True)
    assert (run.outcome, run.counts["unchanged"], said(run, "dropped")) == ("partial", 4, {})


def test_a_broken_record_of_the_swedish_file(branch, repository):
    urls = [REPO, f"{REPO}?a=1&b=2", REPO]
    file = mapping_file((f"{PREFIX}{number}", url) for number, url in enumerate(urls))
    repository.meddle = lambda *_: file
    run = harvest(make_depositor(branch, source=repository.source, format="mapping"))
    assert (said(run).keys(), names().keys()) == ({"t-1"}, {"0", "2"})


@pytest.mark.parametrize("section", ["<![CDATA[{}]]>", "<!--{}-->"])
def test_text_that_looks_like_a_record_stays_text(source, repository, section):
    forged = f"<record><header/><metadata>{epicur(f'{PREFIX}9', REPO)}</metadata></record>"
    repository.records = [epicur(f"{PREFIX}0", REPO, more=section.format(forged * 2))]
    assert (harvest(source).counts["records"], names().keys()) == (1, {"0"})


def test_a_record_may_use_the_envelopes_prefixes(source, repository):
    repository.meddle = lambda _, page: (
        page.replace("<OAI-PMH", "<OAI-PMH xmlns:o='urn:example:o'")
        .replace("<record><header", "<o:record>\n <o:header")
        .replace("</header>", "</o:header>")
        .replace("</metadata></record>", "</metadata></o:record>")
    )
    assert harvest(source).counts["created"] == 5


def test_the_cuts_are_the_same_wherever_the_pieces_end(monkeypatch):
    monkeypatch.setattr(cutting, "LONGEST_TAG", 20)
    first = "<record><header/><![CDATA[<record><header/>]]><!--</ListRecords>--></record>"
    second = "<record> <header/><record/></record>"
    text = reply(f"<ListRecords>{first}{second}<resumptionToken/></ListRecords>")
    for size in range(1, 90):
        pieces = [text[at : at + size] for at in range(0, len(text), size)]
        parts = list(cutting.Cutter(cutting.OAI_TAGS).parts(pieces))
        assert [part.text for part in parts if part.is_record] == [first, second]
        assert "".join(part.text for part in parts) == text


def test_a_failure_names_the_request_and_the_last_record(source, repository):
    repository.meddle = lambda start, page: Answer(status=500) if start == 2 else page
    cause = harvest(source).cause
    assert "tell the repository’s operator" in cause
    assert "oai:example.org:1." in cause
    assert cause.endswith(f"{repository.source}?verb=ListRecords&resumptionToken=a%2Fb%2Bc%3D2")


def test_any_refused_record_comes_with_its_request(source, repository):
    repository.records[0] = epicur("nonsense", REPO)
    note = harvest(source).notes.get(kind="refused")
    assert f"{repository.source}?verb=ListRecords&metadataPrefix=epicur" in note.record


@pytest.mark.parametrize("field", ["title", "identifier"])
def test_large_records_are_not_held_together(branch, repository, monkeypatch, field):
    monkeypatch.setattr(pending, "MOST_CHARACTERS", 2**18)
    large = "a" * 2**18

    def pieces():
        head, tail = reply("<ListRecords>|</ListRecords>").split("|")
        yield head.encode()
        for number in range(60):
            identifier, title = (large, "") if field == "identifier" else ("", large)
            metadata = dublin_core(f"{PREFIX}{number}", REPO, title=title)
            header = f"<header><identifier>{number}{identifier}</identifier></header>"
            yield f"<record>{header}<metadata>{metadata}</metadata></record>".encode()
        yield tail.encode()

    source = make_depositor(branch, source=repository.source, format="oai_dc")
    repository.answer = lambda _: Answer(pieces())
    tracemalloc.start()
    try:
        assert harvest(source).counts["refused" if field == "identifier" else "created"] == 60
        assert tracemalloc.get_traced_memory()[1] < 40 * len(large)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("written", ["&#39;", "&#x27;", "&apos;"])
def test_a_broken_record_is_known_however_its_identifier_is_escaped(source, repository, written):
    def named(_, page):
        return page.replace("oai:example.org:1<", f"oai:example.org:o{written}1<")

    repository.meddle = named
    harvest(source)
    repository.meddle = lambda start, page: named(start, page).replace("t-1<", "t-1 & <")
    run = harvest(source, full=True)
    assert (said(run).keys(), said(run, "dropped")) == ({"o'1"}, {})


@pytest.mark.parametrize("encoding", ["euc-tw", "iso8859-12"])
def test_an_unknown_encoding_fails_the_run_with_its_name(source, repository, encoding):
    repository.meddle = lambda _, page: page.replace("UTF-8", encoding)
    assert f"encoding, {encoding}, is not known" in harvest(source).cause


def test_a_record_with_a_huge_identifier_is_refused_alone(source, repository):
    repository.meddle = lambda _, page: page.replace("org:1<", f"org:{'1' * 10_000}<")
    run = harvest(source)
    assert (run.outcome, run.counts["created"]) == ("done", 4)
    assert "identifier is over 8,000 characters" in run.notes.get(kind="refused").message


def test_a_bare_ampersand_in_an_identifier_begins_no_entity_of_html(source, repository):
    def named(ampersand):
        identifier = f"oai:example.org:a{ampersand}section=1<"
        return lambda _, page: page.replace("oai:example.org:1<", identifier)

    repository.meddle = named("&amp;")
    harvest(source)
    repository.meddle = named("&")
    run = harvest(source, full=True)
    assert (said(run).keys(), said(run, "dropped")) == ({"a&section=1"}, {})
