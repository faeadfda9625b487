"""What is taken from a record, in each format."""

import pytest

from namespaces.models import Name
from tests.factories import make_branch
from tests.harness.repository import (
    DIDL,
    didl_item,
    dublin_core,
    epicur,
    mapping_file,
    resource,
)

from .conftest import PREFIX, REPO, names, said

URN, PAGE, FILE = f"{PREFIX}1", f"{REPO}handle/1", f"{REPO}bitstream/1.pdf"


def test_epicur_puts_the_primary_first_and_takes_the_parts(take):
    parts = "".join(f"<identifier>{URN}{n}</identifier>{resource(FILE + n)}" for n in "ab")
    more = resource(PAGE, 'role="primary"') + f"<isPartOf>{parts}</isPartOf>"
    second = f"</record><record><identifier>{PREFIX}2</identifier>{resource(REPO)}"
    old = epicur(f"{PREFIX}3", REPO, status="url_update_general").replace("xmlns=", "was=")
    take("epicur", epicur(URN, FILE, more=more + second), old)
    parts = {f"1{n}": [FILE + n] for n in "ab"}
    assert names() == {"1": [PAGE, FILE], **parts, "2": [REPO], "3": [REPO]}
    assert {each.assignment for each in Name.objects.all()} == {""}


BAD = [
    (epicur(URN, PAGE, status="url_delete"), "url_delete"),
    (epicur(URN, PAGE, status="url_insert"), "url_insert"),
    (epicur(URN, PAGE, status="url_update"), "url_update"),
    (epicur("", PAGE), "URN is empty"),
    ("<epicur/>", "holds no URN"),
    (dublin_core(URN, PAGE), "no metadata in the format epicur"),
    (epicur(f"{PREFIX}a b", PAGE), "is not a URN"),
    (epicur("urn:example:other", PAGE), "does not lie in the branch"),
    (epicur(PREFIX + URN, PAGE), "twice"),
    (epicur(URN), "gives no address"),
    (epicur(URN, "javascript:alert(1)"), "not an http"),
    (epicur(URN, f"https://resolver.example.org/{URN}"), "resolver’s address"),
    (epicur(URN, "https://repo.example.org.uk/1"), "since those begin with"),
    (epicur(f"{PREFIX}child:1", PAGE), "do not maintain or deposit in"),
    (epicur(f"{PREFIX}good", f"{REPO}other"), "was also in oai:example.org:0"),
]


def test_each_bad_record_is_reported_with_its_cause_and_the_rest_go_on(take, outsider):
    make_branch(f"{PREFIX}child:", outsider)
    records = epicur(f"{PREFIX}good", PAGE), *(each for each, _ in BAD), epicur(f"{PREFIX}z", PAGE)
    run = take("epicur", *records, starts=["https://repo.example.org"])
    messages = said(run)
    assert [cause for n, (_, cause) in enumerate(BAD, 1) if cause not in messages[str(n)]] == []
    assert (run.outcome, names()) == ("done", {"good": [PAGE], "z": [PAGE]})
    assert f"identifier scheme=url: {PAGE}" in run.notes.filter(kind="refused")[0].record


@pytest.mark.parametrize(
    "written",
    [
        "URN:EXAMPLE:t-1",
        f"\n  {URN}\n",
        "http://urn.example.org/URN:example:t-1",
        "urn.example.org/URN:example:t-1",
        f"https://example.org/resolve?urn={URN}",
        "https://example.org/?identifier=urn%3Aexample%3At-1",
        f"https://example.org/urn/resolver.pl?urn={URN}",
        f"https://example.org/redirect/{URN}",
    ],
)
def test_dublin_core_finds_the_urn_and_only_locations(take, written):
    others = "URN:ISBN:978-0-306-40615-7", "978-0-306-40615-7", "doi:10.1000/1", "A citation, 2020"
    resolvers = "https://doi.example.org/10.1000/1", "http://hdl.example.org/1/2"
    resolvers += ("https://urn.example.org/URN:ISBN:978-0-306-40615-7",)
    run = take("oai_dc", dublin_core(*others, *resolvers, FILE, written, PAGE, title="A\n  thesis"))
    assert (names(), Name.objects.get().title) == ({"1": [PAGE, FILE]}, "A thesis")
    assert said(run) == said(run, "warning") == {}


def test_dublin_core_takes_only_the_sources_own_addresses(take):
    handle = "http://hdl.example.org/1/2"
    record = dublin_core(URN, "https://publisher.example.org/1", handle, f"{REPO}{URN}")
    take("oai_dc", record, starts=["http://hdl.example.org/1/", REPO])
    assert names() == {"1": [handle]}


def test_a_file_that_is_named_after_the_urn_is_no_second_name(take):
    take("oai_dc", dublin_core(URN, f"{REPO}files/{URN}.pdf"))
    assert names() == {"1": [f"{REPO}files/{URN}.pdf"]}


@pytest.mark.parametrize("slip", ["URN:example:t- 1", "UNR:example:t-1", "URN:example:t1"])
def test_dublin_core_reports_the_misspelt_urn_and_not_another(take, slip):
    run = take("oai_dc", dublin_core("urn:isbn:9780306406157", slip, PAGE))
    assert (names(), slip[4:] in said(run)["0"]) == ({}, True)


def test_nl_didl_takes_only_the_top_item(take):
    mods = (
        '<Item><Component><Resource><mods xmlns="http://www.loc.gov/mods/v3"><titleInfo '
        'type="translated"><title>Other</title></titleInfo><titleInfo><title>A thesis</title>'
        "</titleInfo></mods></Resource></Component></Item>"
    )
    top = didl_item(URN, PAGE, didl_item(f"{URN}-file", FILE) + mods)
    take("nl_didl", f'<DIDL xmlns="{DIDL}">{top}</DIDL>')
    assert (names(), Name.objects.get().title) == ({"1": [PAGE]}, "A thesis")


def test_the_swedish_file_is_read_whole_from_its_own_address(take, repository):
    file = mapping_file([(URN, PAGE), ("t-2", PAGE), (f"{PREFIX}3", PAGE)])
    repository.meddle = lambda *_: "inactive".join(file.rsplit("activated", 1))
    run = take("mapping")
    assert (names(), said(run).keys()) == ({"1": [PAGE]}, {"t-2", "t-3"})
    assert [each.query for each in repository.asked] == [{}]


@pytest.mark.parametrize("end", ["", "1.", "1,", "1)", "1;http://example.org/a"])
def test_a_urn_that_is_cut_off_or_runs_on_is_not_made_permanent(take, end):
    assert "looks misspelt" in said(take("oai_dc", dublin_core(PREFIX + end, PAGE)))["0"]


def test_a_record_that_lists_its_own_id_is_no_excuse_for_a_misspelt_urn(take):
    run = take("oai_dc", dublin_core("oai:example.org:0", f"{URN}.", PAGE))
    assert ("looks misspelt" in said(run)["0"], names()) == (True, {})


def test_dublin_core_claims_no_second_urn_of_a_shared_series(take):
    resolver = f"https://nbn-resolving.example.org/html/{URN}"
    run = take("oai_dc", dublin_core(URN, f"{PREFIX}2", resolver, PAGE))
    assert (names(), f"{PREFIX}2" in said(run, "warning")["0"]) == ({"1": [PAGE]}, True)
