from dataclasses import replace

from namespaces.models import Change, Namespace
from tests.urnkit.registration.samples import OLD_STYLE, SHEETS, as_rfc

from .samples import RFC, history, linked, record, template

FILE = "urn-formal/sheets"
LINKED = record("sheets", linked("sheets"))
IN_RFC = {"rfc/rfc99901.txt": as_rfc(OLD_STYLE)}
LATER_RFC = RFC.replace("99901", "99902")
UPDATE = {
    "rfc/rfc99902.txt": as_rfc(
        "   Registration Information:\n\n      Version: 2\n      Date: 2014-08-11\n\n"
        "   Declared registrant of the namespace:\n\n      keeper@example.org\n",
        number=99902,
    )
}


def current(nid="sheets"):
    return Namespace.objects.get(nid=nid).current


def test_a_template_file_fills_the_fields_and_is_kept_whole(run):
    text = f"Namespace Registration for Herbarium Sheets\r\n\r\n{template(version=5)}"
    assert "sheets: version 5 from template file" in run(LINKED, files={FILE: text})
    assert current().template == replace(SHEETS, version=5)
    assert current().source_text == text
    assert list(Namespace.objects.search("pressed specimens")) == [current().namespace]
    assert current().namespace.title == "Herbarium Sheets"


def test_a_new_version_is_a_revision(run):
    run(LINKED, files={FILE: template()})
    assert "revised   sheets" in run(LINKED, files={FILE: template(version=2)})
    assert history("sheets") == [(1, 0), (2, 0)]
    assert (Change.objects.last().action, Change.objects.last().version) == ("revised", 2)


def test_changed_text_is_a_correction_but_a_text_seen_before_is_not(run):
    run(LINKED, files={FILE: template()})
    assert "corrected sheets" in run(LINKED, files={FILE: template(purpose="Seeds.")})
    run(LINKED, files={FILE: template()})
    run(LINKED, files={FILE: template(purpose="Seeds.").replace("\n", "\r\n")})
    assert history("sheets") == [(1, 0), (1, 1)]
    assert current().purpose == "Seeds."


def test_an_earlier_text_rolls_nothing_back(run):
    run(LINKED, files={FILE: template(version=2)})
    assert "older than version 2" in run(LINKED, files={FILE: template()})
    earlier = {FILE: template(version=2, purpose="Seeds.")}
    assert "older index" in run(LINKED, files=earlier, updated="2027-01-06")
    assert history("sheets") == [(2, 0)]


def test_an_rfc_gives_each_of_its_namespaces_their_own_template(run):
    rfc = as_rfc(OLD_STYLE, OLD_STYLE.replace("sheets", "seeds").replace("Global", "Local"))
    records = (record(nid, RFC) for nid in ("sheets", "seeds", "spores"))
    out = run(*records, files={"rfc/rfc99901.txt": rfc})
    assert "Global" in current().purpose
    assert "Local" in current("seeds").purpose
    assert (current().source, current().source_text) == ("RFC 99901", rfc)
    assert "spores: RFC 99901 has no template for this NID" in out


def test_a_file_outranks_an_rfc(run):
    run(record("sheets", linked("sheets") + RFC), files=IN_RFC | {FILE: template()})
    assert "outranks RFC 99901" in run(record("sheets", RFC))
    assert history("sheets") == [(1, 0)]
    assert current().template == SHEETS


def test_a_file_that_comes_later_corrects_the_rfcs_text(run):
    entry = record("sheets", linked("sheets") + RFC)
    run(entry, files=IN_RFC)
    run(entry, files={FILE: template()})
    assert history("sheets") == [(1, 0), (1, 1)]
    assert current().template == SHEETS


def test_an_rfc_that_replaces_some_fields_overlays_the_version_before(run):
    entry = record("sheets", LATER_RFC + RFC)
    assert "the version before is not on file" in run(entry, files=UPDATE)
    run(entry, files=IN_RFC)
    run(entry)
    first, second = current().namespace.revisions.all()
    assert second.registrant.endswith("keeper@example.org")
    assert (second.version, str(second.date)) == (2, "2014-08-11")
    assert second.texts() == first.texts() | {"registrant": second.registrant}


def test_an_earlier_rfc_does_not_correct_a_later_one(run):
    run(record("sheets", LATER_RFC), files={"rfc/rfc99902.txt": as_rfc(OLD_STYLE, number=99902)})
    assert "older than RFC 99902" in run(record("sheets", RFC + LATER_RFC), files=IN_RFC)
    assert history("sheets") == [(1, 0)]


def test_a_file_that_cannot_be_used_is_skipped_with_its_reason(run):
    out = run(
        LINKED,
        record("seeds", linked("seeds")),
        files={FILE: b"%PDF-1.7", "urn-formal/seeds": template()},
    )
    assert "sheets: its template file cannot be used: this is a PDF" in out
    assert "seeds: its template file has no template for this NID, only for “sheets”" in out
    assert current() is current("seeds") is None
