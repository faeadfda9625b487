"""A name's first address is a page that readers can reach, where its record has one."""

import pytest

from namespaces.harvesting import locations
from tests.harness.repository import DIDL, DII, dublin_core, epicur, resource

from .conftest import PREFIX, REPO, names, said

URN, PAGE, FILE = f"{PREFIX}1", f"{REPO}handle/1", f"{REPO}bitstream/1.pdf"
PUBLISHER = "https://publisher.example.org/articles/7/"


@pytest.mark.parametrize(
    ("page", "files"),
    [
        (f"{REPO}0/", [f"{REPO}0/1/form.pdf", f"{REPO}0/2/thesis.pdf"]),
        (f"{REPO}0/", []),
        (f"{REPO}id/eprint/0", []),
        (f"{REPO}archive/41/", [f"{REPO}archive/41/3/survey.sav"]),
    ],
)
def test_eprints_gives_its_page_as_a_relation(take, page, files):
    relations = PUBLISHER, "https://press.example.org/a/b/0/", f"{REPO}9/", page
    run = take("oai_dc", dublin_core(*files, "A citation (2020)", URN, relations=relations))
    assert (names(), said(run, "warning")) == ({"1": [page, *files]}, {})


def test_eprints_may_give_its_urn_as_a_relation_too(take):
    take(
        "oai_dc",
        dublin_core("A citation", relations=[f"{REPO}0/", URN]),
        dublin_core(f"https://urn.example.org/{PREFIX}2", relations=[f"{REPO}1/", f"{PREFIX}3"]),
    )
    assert names() == {"1": [f"{REPO}0/"], "2": [f"{REPO}1/"]}


def test_any_other_relation_is_another_works(take):
    others = REPO, f"{REPO}bitstream/", f"{REPO}9/", PUBLISHER, f"{PREFIX}series"
    run = take(
        "oai_dc", dublin_core(URN, FILE, relations=others), dublin_core(PAGE, relations=others)
    )
    assert (names(), said(run)) == ({"1": [FILE]}, {"1": "The record holds no URN."})


RDF = '<type xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" r:resource="{}"/>'
START = f"{REPO}start/1"


def didl(top, kind=RDF):
    inner = "".join(
        f"<Item><Descriptor><Statement>{kind.format(f'info:eu-repo/semantics/{word}')}</Statement>"
        f'</Descriptor><Component><Resource ref="{url}"/></Component></Item>'
        for word, url in (("objectFile", f"{REPO}object/1"), ("humanStartPage", START))
    )
    return (
        f'<DIDL xmlns="{DIDL}"><Item><Descriptor><Statement><Identifier xmlns="{DII}">{URN}'
        f"</Identifier></Statement></Descriptor><Component>{top}</Component>{inner}</Item></DIDL>"
    )


@pytest.mark.parametrize(
    ("record", "urls"),
    [
        (didl(f'<Resource ref="{PAGE}">{REPO}text</Resource>'), [PAGE]),
        (didl(f'<Resource ref=" ">\n {PAGE}\n</Resource>'), [PAGE]),
        (didl(""), [START]),
        (didl("<Resource/>", '<type resource="{}"/>'), [START]),
        (didl("", "<ObjectType>{}</ObjectType>"), [START]),
        (didl(f'<Resource ref="https://resolver.example.org/{URN}"/>'), [START]),
        (didl(f'<Resource ref="{FILE}"/>'), [START, FILE]),
    ],
    ids=["ref", "text", "no top", "plain attribute", "older type", "resolver", "file"],
)
def test_nl_didl_takes_the_ref_or_the_text_or_the_start_page(take, record, urls):
    take("nl_didl", record)
    assert names() == {"1": urls}


def test_epicur_puts_a_page_first_even_if_a_file_is_primary(take):
    front = epicur(f"{PREFIX}2", f"{REPO}get/2", more=resource(PAGE, 'type="frontpage"'))
    primary = epicur(f"{PREFIX}3", PAGE, more=resource(FILE, 'role="primary"'))
    take("epicur", epicur(URN, FILE, PAGE), front, primary)
    assert names() == {"1": [PAGE, FILE], "2": [PAGE, f"{REPO}get/2"], "3": [PAGE, FILE]}


def test_a_file_is_known_by_its_path_and_not_by_its_host(take):
    page, files = "https://download.doc.example.org/1", [f"{REPO}1.pptx", f"{REPO}1.tar.gz?x"]
    take("oai_dc", dublin_core(URN, *files, page))
    assert names() == {"1": [page, *files]}


PRIVATE = """localhost:4000 LOCALHOST. ui.localhost dspace-ui repo.local repo.internal 127.0.0.1:1
    127.1 0x7f000001 10.1.2.3 192.168.0.9:8080 0.0.0.0 [::1]:4000 [fd00::1] user@localhost"""


def test_an_address_in_a_private_network_is_left_out_and_the_run_says_so(take):
    hosts = PRIVATE.split()
    records = [dublin_core(f"{PREFIX}{n}", f"http://{h}/1", FILE) for n, h in enumerate(hosts)]
    run = take("oai_dc", *records)
    assert list(names().values()) == [[FILE]] * len(hosts)
    assert sum("private network" in each for each in said(run, "warning").values()) == len(hosts)


def test_a_record_with_only_a_private_address_is_refused_with_what_to_set(take):
    message = said(take("epicur", epicur(URN, "http://localhost:4000/items/1")))["0"]
    assert "Set the repository’s public address" in message
    assert (names(), "add http://localhost:4000/ to" in message) == ({}, True)


def test_a_private_address_that_is_allowed_comes_last(take):
    take("epicur", epicur(URN, "http://library/1", FILE), starts=["http://library/", REPO])
    assert names() == {"1": [FILE, "http://library/1"]}


def test_a_source_in_a_private_network_can_give_its_own_pages(take, repository):
    take("epicur", epicur(URN, f"{repository.url}/1"))
    assert names() == {"1": [f"{repository.url}/1"]}


@pytest.mark.parametrize(
    ("url", "start"),
    [
        ("http://hdl.example.org/1234/5", "http://hdl.example.org/1234/"),
        ("https://doi.example.org/10.1000/a/b", "https://doi.example.org/10.1000/"),
        (f"https://pages.example.org/show?urn={URN}", "https://pages.example.org/"),
    ],
)
def test_a_refusal_of_a_resolvers_address_names_a_remedy_that_works(take, url, start):
    record = dublin_core(URN, url, f"https://urn.example.org/{PREFIX}2")
    assert f"add {start} to “How its addresses begin”" in said(take("oai_dc", record))["0"]
    take("oai_dc", record, title="Mended", starts=[start])
    assert names() == {"1": [url]}


@pytest.mark.parametrize(("source_format", "make"), [("epicur", epicur), ("oai_dc", dublin_core)])
def test_a_repositorys_own_page_under_the_urn_is_a_location(take, repository, source_format, make):
    goobi = f"https://digital.example.org/viewer/resolver?urn={URN}"
    own = f"{repository.url.replace('http:', 'https:')}/resolver?urn={PREFIX}2"
    take(source_format, make(URN, FILE, goobi), make(f"{PREFIX}2", own))
    assert names() == {"1": [goobi, FILE], "2": [own]}


def test_only_so_many_addresses_of_a_huge_record_are_looked_at(take, monkeypatch):
    tried, read = [], locations.read_addresses
    monkeypatch.setattr(locations, "read_addresses", lambda *a: tried.append(a) or read(*a))
    many = range(2 * locations.MOST_TRIED)
    files = [f"{REPO}{n}.pdf" for n in many]
    run = take(
        "oai_dc",
        dublin_core(URN, *files, PAGE),
        dublin_core(f"{PREFIX}2", PAGE, *(f"http://:{n}" for n in many)),
        dublin_core(f"{PREFIX}3", PAGE, " ".join(files)),
        dublin_core(*(f"{PREFIX}4-{n}" for n in many), PAGE),
    )
    assert names() == {"1": [PAGE, *files[:14]], "2": [PAGE], "3": [PAGE], "4-0": [PAGE]}
    assert len(tried) < locations.MOST_TRIED + 30
    assert run.counts["warning"] == 2 + 2 * locations.MOST_WARNINGS
