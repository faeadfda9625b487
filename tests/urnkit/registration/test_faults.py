"""Small inputs in forms that real drafts have. They lie beside the corpus, outside the project."""

import pytest

from namespaces.models import Namespace
from tests.corpus import CORPUS
from tests.iana.samples import import_iana
from urnkit.registration import lint_reading
from urnkit.urn import NidSet, has_errors

from .samples import codes, read_one

FAULTS = CORPUS.parent / "faults"
pytestmark = pytest.mark.skipif(
    not FAULTS.is_dir(), reason="the folder of faults is not beside the corpus: set URN_CORPUS"
)
GRAMMAR = 'NSS   = shelf ":" 1*DIGIT\nshelf = 1*ALPHA'
GUILD = "Lantern Guild, names@example.org"


def read(name):
    (path,) = (path for path in FAULTS.glob(f"*/{name}[-.]*") if path.is_file())
    reading = read_one(path.read_bytes())
    return reading, lint_reading(reading, registered=NidSet(["ietf"]))


@pytest.mark.parametrize(
    ("name", "field", "ending"),
    [
        ("01", "additional_information", "GLP Number (short for Guild Lamp Pattern)"),
        ("01b", "additional_information", "Guild Lamp Pattern Number"),
        ("02", "documentation", "https://example.org/lantern"),
        ("03", "syntax", "1*ALPHA\n\nAn example is urn:lantern:brass:oops"),
        ("04", "registrant", GUILD),
        ("04", "syntax", GRAMMAR),
        ("05", "purpose", "Names for lamp patterns."),
        ("06", "purpose", "every lamp maker may use this one."),
        ("07", "assignment", "The clerk hands them out."),
        ("08", "registrant", GUILD),
        ("08b", "registrant", "- Email: names@example.org"),
        ("16", "syntax", GRAMMAR),
        ("17", "syntax", GRAMMAR),
        *((name, "documentation", "example.org/lantern") for name in ("18", "18b", "18c")),
        ("19", "documentation", "See the catalogue <https://example.org/lantern>."),
    ],
)
def test_a_field_ends_where_it_should(name, field, ending):
    template = read(name)[0].template
    assert (template.nid, template.version, str(template.date)) == ("lantern", 1, "2026-03-19")
    assert getattr(template, field).endswith(ending)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("02", {"placeholder", "abnf-undefined-rule"}),
        ("03", {"example-mismatch"}),
        ("10", {"nid-inferred"}),
        ("11", {"version-unreadable"}),
        ("15", {"example-other-namespace"}),
    ],
)
def test_a_fault_is_found(name, expected):
    reading, findings = read(name)
    assert reading.template.nid == "lantern"
    assert expected <= set(codes(findings))
    assert "date-ambiguous" not in codes(findings)


def test_the_other_results():
    assert not has_errors(read("09")[1])
    assert [read(name)[0].template.version for name in ("11", "13")] == [None, 1]
    assert read("14")[0].title == "Worshipful Guild of Lamp and Lantern Makers"
    assert read("18")[0].template.registrant.startswith("Lanterne Société")
    assert read("18")[0].template == read("18b")[0].template == read("18c")[0].template
    assert read("20")[1] == []


@pytest.mark.parametrize(
    ("name", "field", "text"),
    [
        ("doc2", "documentation", "x"),
        ("cellsdt", "assignment", "The board assigns names."),
        ("field", "documentation", "See the specification <https://example.org/spec>"),
        (
            "anchor",
            "documentation",
            "section 4 <https://example.org/spec#sec4>\nsection 5 <https://example.org/spec#sec5>",
        ),
        ("stylelist", "documentation", "(1) first\n(2) second\n- bullet"),
        ("hidden", "documentation", "Public text."),
        ("placeholder", "documentation", ""),
    ],
)
def test_word_files(name, field, text):
    assert getattr(read(name)[0].template, field) == text


@pytest.mark.django_db
def test_an_import_gets_every_title():
    folder = FAULTS / "templates/14-import"
    import_iana(folder, "--rfc-dir", folder / "rfcs")
    imported = Namespace.objects.filter(nid__startswith="lantern").order_by("nid")
    guild = "Worshipful Guild of Lamp and Lantern Makers"
    assert [each.title for each in imported] == ["Lanterns", "Lanterns", guild, "Lanterns"]
