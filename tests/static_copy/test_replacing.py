"""An export replaces only its own files, and only from the database that they came from."""

from pathlib import Path

import pytest
from django.db import transaction

from namespaces.names.writing.batches import write_names
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR
from namespaces.static_copy.origin import LATEST_CHANGE
from namespaces.static_copy.replacing import WRITTEN, replacing
from namespaces.static_copy.site import LISTENS_AT, export_site
from tests.factories import make_branch, record, registered

URN = "urn:example:a"


def contents(folder):
    return {each: each.read_bytes() for each in folder.rglob("*") if each.is_file()}


def give_address(url="https://example.org/a"):
    write_names([{"urn": URN, "urls": [url]}], OPERATOR, update=True)


def as_by_the_first_release(copy):
    """Take away what release 0.1.0 did not write, and return a name's page as it wrote one."""
    for path in (
        copy / WRITTEN,
        copy / LATEST_CHANGE,
        copy / LISTENS_AT,
        *copy.glob("site/name/*"),
    ):
        path.unlink()
    page = copy / "site/name/0/1.html"
    page.parent.mkdir()
    page.write_text("It has no address.")
    return page


@pytest.fixture
def copy(db, tmp_path):
    make_branch("urn:example:")
    record(URN)
    export_site(tmp_path, "80")
    return tmp_path


@pytest.mark.parametrize("lost", ["the name urn:example:b", "the namespace “ferns”", "changes"])
def test_a_database_that_lacks_part_of_the_copy_does_not_replace_it(copy, owner, expert, lost):
    with transaction.atomic():
        if lost == "changes":
            give_address()
        elif "ferns" in lost:
            registered(owner, expert, "ferns")
        else:
            record("urn:example:b")
        export_site(copy, "80")
        transaction.set_rollback(True)
    if lost != "changes":
        record("urn:example:c"), record("urn:example:d")  # It is larger and newer, yet wrong.
    before = contents(copy)
    with pytest.raises(Refused, match=f"has {lost}.* which this database lacks"):
        export_site(copy, "80")
    assert contents(copy) == before


@pytest.mark.parametrize("has_list", [True, False])
def test_the_operators_files_stay_and_outdated_pages_go(copy, has_list):
    if has_list:
        with replacing(copy) as new:
            (new / "site/name").mkdir(parents=True), (new / "names").mkdir()
            (new / "site/name/old.html").touch(), (new / "names/names-0.map").touch()
    page = copy / "site/name/old.html" if has_list else as_by_the_first_release(copy)
    own = [copy / "site/robots.txt", copy / "names/notes.txt", page.with_name("about.html")]
    for path in own:
        path.write_text("Ours.")
    give_address()
    export_site(copy, "80")
    assert [path.read_text() for path in own] == ["Ours."] * 3
    assert not page.exists()
    assert "https://example.org/a" in (copy / "names/names-0.map").read_text()
    assert (copy / "nginx.conf.before-upgrade").exists() != has_list


def test_an_edited_file_stays_until_the_export_has_to_change_it(copy):
    config = copy / "nginx.conf"
    config.write_text(edited := config.read_text() + "# With our certificate.\n")
    give_address()
    export_site(copy, "80")
    assert config.read_text() == edited
    before = contents(copy)
    with pytest.raises(Refused, match=r"nginx\.conf was added or changed by someone else"):
        export_site(copy, "81")
    assert contents(copy) == before
    config.rename(copy / "our.conf")
    export_site(copy, "81")
    assert "listen 81;" in config.read_text()


def test_an_export_that_is_cut_short_is_finished_by_the_next(copy, monkeypatch):
    def replace(source, target):
        if target.name == "names.csv":
            raise KeyboardInterrupt
        return source.rename(target)

    give_address()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Path, "replace", replace)
        export_site(copy, "80")
    give_address("https://example.org/later")
    export_site(copy, "80")
    assert "https://example.org/later" in (copy / "names/names-0.map").read_text()


def test_two_exports_do_not_write_to_one_folder(db, tmp_path):
    with replacing(tmp_path), pytest.raises(Refused, match="Another export"):
        export_site(tmp_path, "80")


def test_a_later_export_listens_where_the_earlier_did(copy):
    export_site(copy)
    assert "listen 80;" in (copy / "nginx.conf").read_text()


def test_a_copy_by_the_first_release_keeps_its_address_too(copy):
    as_by_the_first_release(copy)
    export_site(copy)
    assert "listen 80;" in (copy / "nginx.conf").read_text()
