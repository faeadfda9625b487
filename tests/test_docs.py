"""The manual points only to what exists, and leaves out no setting."""

import doctest
import re

import pytest
from django.apps import apps
from django.db.models import EmailField

from registry.accounts.models import Account
from tests.corpus import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def read(pattern):
    return "".join(path.read_text() for path in ROOT.glob(pattern))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_conformance_table_names_real_tests():
    table, tests = read("docs/conformance.md"), read("tests/**/*.py")
    assert [
        name for name in re.findall(r"`(test_\w+)`", table) if f"def {name}(" not in tests
    ] == []


@pytest.mark.parametrize("page", ["architecture.md", "conformance.md"])
def test_the_files_that_a_page_names_exist(page):
    for path in re.findall(r"`(\w+/[\w/]+\.py)`", read(f"docs/{page}")):
        assert (ROOT / path).exists() or (ROOT / "namespaces" / path).exists(), path


def test_every_setting_is_listed():
    names = r"URN_REGISTRY_[A-Z_]+|DATABASE_URL|EMAIL_URL"
    listed = re.findall(r"^\| (`[^|]+`) \|", read("docs/commands.md").split("## Settings")[1], re.M)
    # Only strings count, since comments give misspelt names as examples.
    used = re.findall(f'"({names})"', read("registry/**/*.py"))
    assert set(used) == set(re.findall(names, str(listed)))


def test_every_table_that_points_to_a_person_is_listed_as_personal_data():
    personal = {
        model._meta.model_name
        for model in apps.get_models()
        for field in (*model._meta.fields, *model._meta.many_to_many)
        if field.related_model is Account or isinstance(field, EmailField)
    }
    assert personal - set(re.findall(r"`(\w+)`", read("docs/own-site.md"))) == set()


def test_the_python_examples():
    result = doctest.testfile(str(ROOT / "docs/urnkit.md"), module_relative=False)
    assert (result.failed, result.attempted > 0) == (0, True)
    for code in re.findall(
        r"```python\n(.*?)```", read("docs/urnkit.md") + read("docs/guides/*.md"), re.S
    ):
        exec(code, {})
