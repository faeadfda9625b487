"""The provider of OAI-PMH. Each reply is checked by the schemas, where they are at hand."""

import base64
import datetime

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from lxml import etree

from namespaces.api.oai import provider, selection
from namespaces.models import Name
from tests.corpus import CORPUS, needs_corpus
from tests.factories import make_branch, record

SET = "urn_example_a~2F"
# Dublin Core's own schema is not at hand, so this stands in for its outer element.
ANY_DC = """<schema xmlns="http://www.w3.org/2001/XMLSchema"
    targetNamespace="http://www.openarchives.org/OAI/2.0/oai_dc/"><element name="dc"><complexType>
    <sequence><any namespace="http://purl.org/dc/elements/1.1/" processContents="skip"
    maxOccurs="unbounded"/></sequence></complexType></element></schema>"""
GOOD = [
    "verb=Identify",
    "verb=ListSets",
    "verb=ListMetadataFormats&identifier=URN:example:0",
    "verb=GetRecord&identifier=urn:example:0&metadataPrefix=epicur",
    "verb=GetRecord&identifier=urn:example:gone&metadataPrefix=oai_dc",
    "verb=ListIdentifiers&metadataPrefix=oai_dc&from=2020-01-01&until=2999-01-01",
    "verb=ListRecords&metadataPrefix=oai_dc&from=0001-01-01T00:00:00Z",
    f"verb=ListRecords&metadataPrefix=epicur&set={SET}",
]
LIST = "verb=ListRecords&metadataPrefix=epicur"
BAD = {
    "": "badVerb",
    "verb=Identify&verb=Identify": "badVerb",
    "verb=Identify&set=a": "badArgument",
    "verb=ListRecords": "badArgument",
    f"{LIST}&metadataPrefix=epicur": "badArgument",
    f"{LIST}&resumptionToken=a": "badArgument",
    f"{LIST}&from=2026-02-30": "badArgument",
    f"{LIST}&from=2026-02-02&until=2026-02-01": "badArgument",
    f"{LIST}&from=2026-02-02&until=2026-02-03T00:00:00Z": "badArgument",
    f"{LIST}&set=a%20b": "badArgument",
    f"{LIST}&set=other~00": "noRecordsMatch",
    f"{LIST}&until=2001-01-01": "noRecordsMatch",
    "verb=ListRecords&metadataPrefix=marc": "cannotDisseminateFormat",
    "verb=ListRecords&resumptionToken=%01%C3%A4": "badResumptionToken",
    "verb=ListSets&resumptionToken=WzEsMl0": "badResumptionToken",
    "verb=GetRecord&metadataPrefix=epicur&identifier=urn:example:secret": "idDoesNotExist",
    "verb=ListMetadataFormats&identifier=%22<%25zz": "idDoesNotExist",
}


@pytest.fixture(autouse=True)
def _names(owner, monkeypatch):
    for module in (provider, selection):
        monkeypatch.setattr(module, "PAGE_SIZE", 2)
    for prefix in ("urn:example:", "urn:example:a/", "urn:example:b_"):
        make_branch(prefix, owner)
    for nss in ("0", "a/1", "a/2", "a/3"):
        record(f"urn:example:{nss}", urls=["https://example.org/?a&b"])
    Name.objects.update(title="<&\uffff\x0b>")  # as a restore could bring in
    record("urn:example:bare")
    record("urn:example:gone", state="withdrawn", reason="Lost.")
    record("urn:example:secret", state="reserved")


def ask(query):
    reply = Client().get(f"/oai?{query}")
    assert (reply.status_code, reply["Content-Type"]) == (200, "text/xml; charset=utf-8")
    return etree.fromstring(reply.content)


def pages(query):
    page = ask(query)
    yield page
    while token := page.findtext(".//{*}resumptionToken"):
        yield (page := ask(f"{query.partition('&')[0]}&resumptionToken={token}"))


def listed(query):
    headers = [each for page in pages(query) for each in page.iter("{*}header")]
    return [each[0].text.removeprefix("urn:example:") for each in headers]


@needs_corpus
def test_every_reply_is_valid(tmp_path):
    (tmp_path / "dc.xsd").write_text(ANY_DC)
    files = [*(CORPUS.parent / "specs").glob("*.xsd"), tmp_path / "dc.xsd"]
    imports = "".join(
        f'<import namespace="{etree.parse(each).getroot().get("targetNamespace")}" '
        f'schemaLocation="{each.resolve().as_uri()}"/>'
        for each in files
    )
    schema = etree.XMLSchema(
        etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>')
    )
    for query in (*GOOD, LIST, *BAD):
        for page in pages(query):
            assert schema.validate(page), (query, schema.error_log)


def test_each_request_gets_its_answer_or_its_error():
    codes = {query: ask(query)[2].get("code") for query in (*GOOD, *BAD)}
    assert codes == dict.fromkeys(GOOD) | BAD


def test_a_list_has_each_public_name_once_and_withdrawn_ones_as_deleted():
    everything = ["0", "a/1", "a/2", "a/3", "bare", "gone"]
    Name.objects.update(updated=datetime.datetime(2026, 1, 2, 3, 4, 5, 6, datetime.UTC))
    moment = "from=2026-01-02T03:04:05Z&until=2026-01-02T03:04:05Z"
    assert listed(LIST) == listed(f"{LIST}&{moment}") == everything
    assert listed(f"{LIST}&set={SET}") == listed(f"{LIST}&set={SET}&{moment}") == everything[1:4]
    record("urn:example:a/2", update=True, title="Changed")
    assert listed(f"{LIST}&from=2026-01-03") == ["a/2"]
    bare, gone, token = list(pages(LIST))[-1][2]
    assert (gone[0].get("status"), len(gone), token.text) == ("deleted", 1, None)
    assert bare.findtext(".//{*}resource/{*}identifier").endswith("/names/urn:example:bare")


def test_each_branch_is_a_set_that_holds_those_within_it():
    sets = [each.text for page in pages("verb=ListSets") for each in page.iter("{*}setSpec")]
    assert sets == ["urn_example_", SET, "urn_example_b~5F"]
    one = ask("verb=GetRecord&identifier=urn:example:a/1&metadataPrefix=oai_dc")
    assert {each.text for each in one.iter("{*}setSpec")} == set(sets[:2])
    assert one.findtext(".//{*}title") == "<&>"


def test_a_form_is_taken_with_no_cookie():
    form = "application/x-www-form-urlencoded"
    reply = Client(enforce_csrf_checks=True).post("/oai", "verb=Identify", form)
    assert "<protocolVersion>2.0" in reply.text


@pytest.mark.parametrize("more", ["", f"&set={SET}", "&from=2020-01-01"])
def test_no_page_counts_or_skips_rows(more):
    with CaptureQueriesContext(connection) as queries:
        assert len(list(pages(LIST + more))) > 1
    assert [each for each in queries if "OFFSET" in each["sql"] or "COUNT(" in each["sql"]] == []


def test_the_swedish_file_has_the_assigned_names_of_a_branch(owner):
    reply = Client().get(f"/branch/{owner.branches.first().pk}/mapping.xml")
    file = etree.fromstring(b"".join(reply))
    assert len(file.findall("{*}record/{*}header/{*}identifier")) == 5
    assert (
        file.findtext(".//{*}destination[@status='activated']/{*}url") == "https://example.org/?a&b"
    )


def test_the_swedish_file_is_not_made_again_until_a_name_changes(owner):
    address = f"/branch/{owner.branches.first().pk}/mapping.xml"
    held = {"If-None-Match": Client().get(address)["ETag"]}
    assert Client().get(address, headers=held).status_code == 304
    record(Name.objects.public().first().urn, update=True, title="Another")
    assert Client().get(address, headers=held).status_code == 200


def test_each_page_of_a_list_has_the_date_of_the_first(monkeypatch):
    """A name on an earlier page may change while the later ones are read."""
    each = pages(LIST)
    first = next(each).findtext("{*}responseDate")
    later = timezone.now() + datetime.timedelta(hours=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert {page.findtext("{*}responseDate") for page in each} == {first}


def test_a_token_with_no_date_still_leads_on():
    token = base64.urlsafe_b64encode(b'[{"metadataPrefix": "oai_dc"}, "urn:example:a/3"]')
    assert listed(f"verb=ListRecords&resumptionToken={token.decode().rstrip('=')}") == [
        "bare",
        "gone",
    ]
