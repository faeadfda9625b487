import json
import re
import shutil

import pytest

from namespaces.models import Change, Namespace
from tests.corpus import CORPUS, needs_corpus

from .samples import history, import_iana

pytestmark = [needs_corpus, pytest.mark.django_db]
INDEX = CORPUS / "iana/urn-namespaces/urn-namespaces.xml"


@pytest.mark.parametrize("index", [INDEX, CORPUS / "iana-earlier/urn-namespaces.2019.xml"])
def test_ianas_index_agrees_with_the_built_in_table(index):
    changes = Change.objects.count()
    assert "0 added, 0 updated, 0 revised, 0 corrected" in import_iana(index)
    assert Change.objects.count() == changes


def test_every_namespace_is_filled_or_has_a_reason():
    report = import_iana(CORPUS / "iana", "--rfc-dir", CORPUS / "rfc")
    for row in map(json.loads, (CORPUS / "expected.jsonl").read_text().splitlines()):
        template = Namespace.objects.get(nid=row["nid"]).current.template.as_dict()
        assert (template["version"], template["date"]) == (row["version"], row["date"])

    skipped = ", ".join(re.findall(r"(?m)^skipped +(.*?):", report)).split(", ")
    listed = Namespace.objects.filter(index_date__isnull=False)
    assert sorted(listed.filter(current=None).values_list("nid", flat=True)) == sorted(skipped)
    assert listed.exclude(current=None).count() == 68
    assert not listed.filter(current__syntax="").exists()
    assert [history(nid) for nid in ("dev", "nbn", "dvb")] == [[(1, 0)], [(5, 0)], [(1, 0), (2, 0)]]


def test_earlier_texts_then_todays(tmp_path):
    (tmp_path / "urn-formal").mkdir()
    shutil.copy(INDEX, tmp_path)
    for earlier in (CORPUS / "iana-earlier").glob("*.20??"):
        shutil.copy(earlier, tmp_path / "urn-formal" / earlier.stem)
    for folder in (tmp_path, CORPUS / "iana", tmp_path):
        import_iana(folder)
    assert history("mrn") == [(1, 0), (2, 0)]
    assert history("cdx") == [(1, 0), (1, 1)]
