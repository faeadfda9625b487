import datetime

import pytest
from django.core.management import CommandError

from namespaces.models import Change, Namespace
from namespaces.workflow.namespaces import iana_texts
from tests.factories import registered
from urnkit.urn import limits

from .samples import RFC, everything, import_iana, index, linked, record, template, write

SITE = '<xref type="uri" data="https://example.org/">Example Herbarium</xref>'


def test_a_new_nid_is_added_with_its_facts(run):
    others = (
        '<xref type="rfc-errata" data="7"/><xref type="person" data="A_Curator"/>'
        '<xref type="draft" data="draft-sheets-01"/><xref type="uri" data="javascript:x">X</xref>'
    )
    out = run(record("Sheets", linked("sheets") + RFC + SITE + others))
    namespace = Namespace.objects.get(nid="sheets")
    assert (namespace.kind, namespace.origin) == ("formal", "iana")
    assert namespace.registered == datetime.date(2027, 1, 5)
    assert namespace.template_url == "https://www.iana.org/assignments/urn-formal/sheets"
    assert [reference["label"] for reference in namespace.references] == [
        "RFC 99901",
        "Example Herbarium",
        "RFC Errata 7",
        "draft-sheets-01",
    ]
    assert Change.objects.last().action == "imported"
    assert "added     sheets: a new NID" in out
    assert "sheets: its template file is not in the folder" in out
    assert "sheets: rfc99901.txt is not in the folder of RFCs" in out


def test_the_index_may_name_its_templates_as_files(db, tmp_path):
    records = (
        record("sheets", '<template><file type="template">urn-formal/sheets</file></template>'),
        record("urn-9", '<file type="template">urn-informal/urn-9</file><contact/>'),
    )
    files = {"urn-formal/sheets": template(), "urn-informal/urn-9": template(nid="urn-N")}
    write(tmp_path, {"urn-namespaces.xml": index(*records), **files})
    import_iana(tmp_path / "urn-namespaces.xml")
    for nid, kind in (("sheets", "formal"), ("urn-9", "informal")):
        namespace = Namespace.objects.get(nid=nid)
        assert namespace.template_url == f"https://www.iana.org/assignments/urn-{kind}/{nid}"
        assert (namespace.kind, namespace.current.version) == (kind, 1)


def test_a_second_run_changes_nothing(run):
    entry = record("sheets", linked("sheets"))
    run(entry, files={"urn-formal/sheets": template()})
    before = everything()
    assert "0 added, 0 updated, 0 revised, 0 corrected" in run(entry)
    assert everything() == before


def test_a_dry_run_reports_the_same_and_changes_nothing(run):
    entry, before = record("sheets", linked("sheets")), everything()
    dry = run(entry, files={"urn-formal/sheets": template()}, options=["--dry-run"])
    assert everything() == before
    assert dry == run(entry) + "This was a dry run: nothing was changed.\n"


def test_a_newer_index_updates_an_entry(run):
    run(record("sheets", RFC))
    assert "updated   sheets: new references" in run(record("sheets", SITE), updated="2027-03-01")
    assert Namespace.objects.get(nid="sheets").references[0]["url"] == "https://example.org/"


def test_an_older_or_shorter_index_rolls_nothing_back(run):
    run(record("sheets", SITE), record("seeds"))
    before = everything()
    assert "sheets: the index is older" in run(record("sheets", RFC), updated="2027-01-06")
    assert everything() == before


def test_an_older_record_rolls_nothing_back_even_in_a_newer_index(run):
    run(record("sheets", SITE, dates='updated="2027-01-20"'))
    before = everything()[2]
    assert "sheets: the index is older" in run(record("sheets", RFC), updated="2027-03-01")
    assert everything()[2] == before


def test_the_built_in_facts_outrank_an_index_from_before_them(run):
    assert "fdc: the index is older" in run(record("fdc", RFC, dates=""), updated="2019-01-01")
    assert Namespace.objects.get(nid="fdc").references[0]["label"] == "RFC 4198"


def test_a_record_with_a_later_date_wins_whatever_the_index_says(run):
    run(record("fdc", RFC, dates='updated="2027-01-01"'), updated="2019-01-01")
    assert Namespace.objects.get(nid="fdc").references[0]["label"] == "RFC 99901"


@pytest.mark.parametrize(("kind", "nid"), [("formal", "herbarium"), ("informal", "urn-9")])
def test_a_local_nid_is_never_overwritten(run, owner, expert, kind, nid):
    registered(owner, expert, "herbarium" if kind == "formal" else "", kind=kind)
    revision = Namespace.objects.get(nid=nid).current
    entry = record(nid, linked(nid, kind))
    assert f"conflict  {nid}" in run(entry, files={f"urn-{kind}/{nid}": template(nid=nid)})
    namespace = Namespace.objects.get(nid=nid)
    assert (namespace.origin, namespace.current, namespace.template_url) == ("local", revision, "")
    assert f"IANA registered “{nid}” on 2027-01-05" in namespace.conflict
    before = everything()
    assert f"conflict  {nid}" in run(entry)
    assert everything() == before


def test_an_odd_record_is_skipped_and_the_rest_taken(run):
    out = run(record("no good"), record("sheets", dates='date="2027-01"'), record("SHEETS"))
    assert "'no good': not a well-formed NID" in out
    assert "sheets: listed twice" in out
    assert Namespace.objects.get(nid="sheets").registered is None


def file_at(path):
    return index(record("sheets"), record("seeds", f'<file type="template">{path}</file>'))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: index(record("sheets"))[:-20], "not well-formed XML"),
        (lambda: '<!DOCTYPE r [<!ENTITY a "sheets">]>' + index(record("&a;")), "entities"),
        (lambda: index().replace('id="urn-namespaces"', 'id="other"'), "not the registry"),
        (lambda: index(record("sheets"), record("seeds", dates='date="May"')), "YYYY-MM-DD"),
        (lambda: file_at("../secret"), "inside the folder"),
        (lambda: file_at("/secret"), "inside the folder"),
        (lambda: file_at("urn-formal\\..\\..\\secret"), "inside the folder"),
        (lambda: index(record("sheets", linked("%2E%2E/%2E%2E/secret"))), "inside the folder"),
        (lambda: index().ljust(limits.INDEX_BYTES + 1), "limit of 20 MB"),
    ],
)
def test_a_bad_index_is_refused_whole(db, tmp_path, make, cause):
    write(tmp_path, {"urn-namespaces.xml": make()})
    before = everything()
    with pytest.raises(CommandError, match=cause):
        import_iana(tmp_path)
    assert everything() == before


def test_a_link_out_of_the_folder_is_refused(run, tmp_path):
    write(tmp_path, {"secret": template(), "iana/urn-formal/other": ""})
    (tmp_path / "iana/urn-formal/sheets").symlink_to(tmp_path / "secret")
    with pytest.raises(CommandError, match="leaves"):
        run(record("sheets", linked("sheets")))
    assert not Namespace.objects.filter(nid="sheets").exists()


def test_a_failure_halfway_leaves_nothing(run, monkeypatch):
    def fail(*args, **kwargs):
        raise RuntimeError("halfway")

    monkeypatch.setattr(iana_texts, "publish", fail)
    before = everything()
    with pytest.raises(RuntimeError, match="halfway"):
        run(record("seeds"), record("sheets", linked("x")), files={"urn-formal/x": template()})
    assert everything() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either a PATH or --download"),
        (["absent"], "does not exist"),
        (["."], "holds neither"),
        ([".", "--rfc-dir", "absent"], "not a folder"),
    ],
)
def test_wrong_arguments(db, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(CommandError, match=cause):
        import_iana(*arguments)
