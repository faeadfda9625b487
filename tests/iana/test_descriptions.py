import pytest

from namespaces.caching import nid_index
from namespaces.iana.builtin_nids import load_builtin_nids
from namespaces.models import Change, Namespace
from tests.pages import html, text
from tests.urnkit.grammar.helpers import check_result

from .samples import linked, record, template

pytestmark = pytest.mark.django_db


def test_each_has_a_title_a_description_and_a_sound_example():
    entries = nid_index.current().entries
    assert len(entries) == 106
    for namespace in Namespace.objects.all():
        result = check_result(namespace.example, entries)
        assert (result["nid"], result["valid"], result["findings"]) == (namespace.nid, True, [])
        assert 0 < len(namespace.title) < len(namespace.description)


def test_an_upgrade_describes_them_and_tells_mirrors():
    Namespace.objects.filter(nid="ogc").update(title="From an RFC", description="", example="")
    last = Change.objects.last().sequence
    for _ in range(2):
        load_builtin_nids()
    assert [(c.namespace.nid, c.action) for c in Change.objects.filter(pk__gt=last)] == [
        ("ogc", "updated")
    ]
    assert "geospatial" in Namespace.objects.get(nid="ogc").description.lower()


def test_an_import_leaves_them_and_offers_no_refused_example(run, client):
    before = Namespace.objects.values("title", "description", "example").get(nid="isbn")
    run(
        record("isbn", linked("isbn")),
        files={"urn-formal/isbn": template(nid="isbn", syntax="As in URN:ISBN:978-952 here.")},
    )
    assert Namespace.objects.values(*before).get(nid="isbn") == before
    page = html(client.get("/namespaces/isbn/"))
    assert page.xpath("//dl//a/code/text()") == [before["example"]]
    assert "978-952" in page.text_content()


def test_search_shows_where_it_matched_and_mends_a_typo(client):
    page = client.get("/", {"q": "geospatial"})
    assert "ogc" in html(page).xpath("//tbody/tr/th/a/text()")
    assert {mark.lower() for mark in html(page).xpath("//mark/text()")} == {"geospatial"}
    assert "Request it" not in text(page)
    assert "Did you mean smpte?" in text(client.get("/", {"q": "smtpe"}))


def test_an_opaque_namespace_says_so(client):
    assert "leaves the names open" in text(client.get("/namespaces/3gpp/"))
    assert "leaves the names open" not in text(client.get("/namespaces/isbn/"))
