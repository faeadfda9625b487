import csv
import tracemalloc
from urllib.parse import urljoin, urlsplit

import pytest
from django.db import transaction
from django.urls import reverse
from lxml import etree

from namespaces.iana.export import index_xml
from namespaces.models import Namespace
from tests.corpus import CORPUS, needs_corpus
from tests.factories import registered
from tests.urnkit.registration.samples import OLD_STYLE, as_rfc, read_one

from .samples import RFC, everything, import_iana, linked, record, template, write

XML = "/assignments/urn-namespaces/urn-namespaces.xml"
NS = {"a": "http://www.iana.org/assignments"}
ODD_LABEL = "=1+1, &lt;b&gt; &amp; co;=2+2"


def fill(run, owner, expert):
    run(
        record(
            "sheets",
            f'{linked("sheets")}<xref type="uri" data="https://example.org/">{ODD_LABEL}</xref>',
        ),
        record("seeds", RFC),
        files={
            "urn-formal/sheets": template(),
            "rfc/rfc99901.txt": as_rfc(OLD_STYLE.replace("sheets", "seeds")),
        },
    )
    registered(owner, expert)
    for _ in range(2):
        registered(owner, expert, "", kind="informal")


@pytest.fixture
def filled(run, owner, expert):
    fill(run, owner, expert)


def rows(client, number):
    response = client.get(f"/assignments/urn-namespaces/urn-namespaces-{number}.csv")
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    return {row[0]: row[1:] for row in csv.reader(response.text.splitlines())}


def test_the_xml_names_this_instance_and_marks_local_entries(filled, client, settings):
    settings.SITE_NAME = "Plants <&> Names"
    root = etree.fromstring(client.get(XML).content)
    assert "Plants <&> Names" in root.findtext("a:title", namespaces=NS)
    assert "which is not IANA" in root.findtext("a:note", namespaces=NS)
    marked = "//a:record[.//a:xref[contains(., 'not registered with IANA')]]/a:name/text()"
    assert root.xpath(marked, namespaces=NS) == ["herbarium", "urn-9", "urn-10"]
    assert len(root.xpath("//a:record", namespaces=NS)) == Namespace.objects.count()
    assert "=1+1, <b> & co;=2+2" in root.xpath("//a:xref/text()", namespaces=NS)


def test_only_template_files_are_linked(filled, client, settings):
    root = etree.fromstring(client.get(XML).content)
    links = root.xpath("//a:xref/@data[contains(., '/assignments/')]", namespaces=NS)
    paths = [
        "urn-formal/herbarium",
        "urn-formal/sheets",
        "urn-informal/urn-9",
        "urn-informal/urn-10",
    ]
    assert links == [f"{settings.SITE_URL}/assignments/{path}" for path in paths]


def test_templates_can_be_named_as_files(filled, client):
    root = etree.fromstring(client.get(XML, {"shape": "file"}).content)
    formal = root.xpath("//a:record/a:template/a:file[@type='template']/text()", namespaces=NS)
    informal = root.xpath("//a:record/a:file[@type='template']/text()", namespaces=NS)
    assert formal == ["urn-formal/herbarium", "urn-formal/sheets"]
    assert informal == ["urn-informal/urn-9", "urn-informal/urn-10"]
    assert not root.xpath("//a:xref/@data[contains(., '/assignments/')]", namespaces=NS)
    for path in formal + informal:
        assert client.get(urljoin(XML, path)).status_code == 200
    assert client.get(XML, {"shape": "round"}).status_code == 400


@pytest.mark.parametrize("end", ["", "/", "/urn-namespaces.xhtml"])
def test_ianas_page_leads_to_the_list_of_namespaces(client, db, end):
    assert client.get(f"/assignments/urn-namespaces{end}")["Location"] == "/"


@needs_corpus
def test_the_xml_is_valid_by_ianas_schema(filled, client):
    schema = etree.RelaxNG(file=str(CORPUS / "iana/urn-namespaces/urn-namespaces.rng"))
    assert schema.validate(etree.fromstring(client.get(XML).content)), schema.error_log


def test_the_csv_files(filled, client):
    formal, informal = rows(client, 1), rows(client, 2)
    assert formal["URN Namespace"] == informal["URN Namespace"] == ["Template", "Reference"]
    assert formal["dvb"] == ["", "[RFC5328][RFC7354]"]
    assert formal["seeds"] == ["", "[RFC99901]"]
    assert formal["herbarium"][0] == "[herbarium-template]"
    assert informal["urn-7"] == ["", "[RFC6050]"]
    assert list(informal)[-2:] == ["urn-9", "urn-10"]


def test_a_formula_stays_text(filled, client):
    assert rows(client, 1)["sheets"] == ["[sheets-template]", "[=1+1, <b> & co;'=2+2]"]


def test_an_imported_template_is_served_as_it_came(filled, client):
    response = client.get(reverse("iana:formal-template", args=["SHEETS"]))
    assert (response.text, response["Content-Type"]) == (template(), "text/plain; charset=utf-8")
    assert client.get("/assignments/urn-namespaces/urn-formal/sheets").text == template()


def test_a_local_template_reads_back(filled, client):
    reading = read_one(client.get("/assignments/urn-informal/urn-9").content)
    revision = Namespace.objects.get(nid="urn-9").current
    assert (reading.template, reading.title) == (revision.template, revision.title)


@pytest.mark.parametrize(
    ("path", "hint"),
    [
        ("urn-formal/seeds", "rfc99901"),
        ("urn-formal/isbn", "www.iana.org"),
        ("urn-informal/sheets", "No informal namespace"),
        ("urn-formal/a%20b", "No formal namespace"),
    ],
)
def test_where_there_is_no_file(filled, client, path, hint):
    response = client.get(f"/assignments/{path}")
    assert response.status_code == 404
    assert hint in response.text


@pytest.mark.parametrize(
    ("path", "queries"),
    [
        (XML, 5),
        (XML.replace(".xml", "-1.csv"), 2),
        ("/assignments/urn-formal/sheets", 2),
        ("/assignments/urn-formal/herbarium", 2),
    ],
)
def test_exports_take_a_fixed_number_of_queries(
    filled, client, django_assert_num_queries, path, queries
):
    with django_assert_num_queries(queries):
        client.get(path)


@pytest.mark.once
def test_a_long_index_takes_little_more_memory_than_its_text(db):
    Namespace.objects.bulk_create(
        Namespace(nid=f"many-{number}", kind="formal", origin="local") for number in range(2_000)
    )
    index_xml()  # Routes and caches are filled on first use.
    tracemalloc.start()
    try:
        size, peak = len(index_xml()), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5 * size


def save_export(client, folder):
    xml = client.get(XML).content
    links = etree.fromstring(xml).xpath(
        "//a:xref/@data[contains(., '/assignments/')]", namespaces=NS
    )
    paths = [XML, *(urlsplit(link).path for link in links)]
    write(folder, {path.lstrip("/"): client.get(path).content for path in paths})
    return [path.rpartition("/")[2] for path in paths[1:]]


def state(linked_nids):
    templates = [Namespace.objects.get(nid=nid).current.template for nid in linked_nids]
    return list(Namespace.objects.values_list("nid", "kind", "registered")), templates


def test_an_export_fills_a_second_instance(run, owner, expert, client, tmp_path):
    with transaction.atomic():
        fill(run, owner, expert)
        nids = save_export(client, tmp_path / "export")
        first = state(nids)
        transaction.set_rollback(True)
    assert "herbarium, urn-9, urn-10: a local entry of another" in import_iana(tmp_path / "export")
    assert state(nids) == first
    assert "not registered with IANA" in Namespace.objects.get(nid="urn-9").references[0]["label"]


def test_an_instances_own_export_is_no_conflict(filled, client, tmp_path):
    save_export(client, tmp_path / "export")
    changes = everything()[1:]
    assert "0 in conflict" in import_iana(tmp_path / "export")
    assert everything()[1:] == changes
