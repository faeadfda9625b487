import io
import json
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command

from tests.urnkit.registration.samples import OLD_STYLE, SHEETS, as_rfc
from urnkit.grammar import Rules
from urnkit.registration import write_template

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, content in files.items():
            text = content if isinstance(content, str) else write_template(content)
            (tmp_path / name).write_text(text, "utf-8")
        out, err, status = io.StringIO(), io.StringIO(), 0
        try:
            call_command("lint_template", *arguments, stdout=out, stderr=err)
        except SystemExit as stop:
            status = stop.code
        return status, out.getvalue(), err.getvalue()

    return run


def test_a_good_file(run):
    assert run("a", a=SHEETS) == (0, "a: sheets: 0 errors, 0 warnings\n", "")


def test_an_error_exits_with_1_and_cites_its_rule(run):
    status, out, _ = run("a", a=replace(SHEETS, nid="isbn", syntax="Digits."))
    assert status == 1
    assert "error nid-registered (nid)" in out
    assert "[§5.1]" in out


def test_published_lifts_the_rules_for_a_new_request(run):
    assert run("a", "--published", a=replace(SHEETS, nid="isbn"))[0] == 0


def test_json_has_one_line_for_each_template(run):
    _, out, _ = run("a", "--json", a=as_rfc(OLD_STYLE, OLD_STYLE.replace("sheets", "seeds")))
    results = [json.loads(line) for line in out.splitlines()]
    assert [list(result) for result in results] == [["file", "template", "findings"]] * 2
    assert [result["template"]["nid"] for result in results] == ["sheets", "seeds"]
    assert results[0]["findings"][0]["field"] == "interoperability"


def test_previous_proves_the_revision(run):
    second = replace(SHEETS, version=2, syntax=SHEETS.syntax.replace("2*8", "3*8"))
    assert "abnf-narrowed" in run("b", "--previous", "a", a=SHEETS, b=second)[1]


def test_an_unreadable_file_exits_with_2_after_the_others_are_checked(run):
    status, out, err = run("absent", "a", "b", a="%PDF-1.7", b=SHEETS)
    assert status == 2
    assert out.startswith("b: sheets")
    assert "absent: The file cannot be read" in err
    assert "a: This is a PDF" in err


def test_an_unreadable_previous_version_stops_at_once(run):
    with pytest.raises(CommandError, match="absent") as refusal:
        run("a", "--previous", "absent", a=SHEETS)
    assert refusal.value.returncode == 2


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(write_template(SHEETS).encode())))
    assert run("-")[1].startswith("-: sheets")


def test_the_rules_of_downloads_are_shown_and_compared(run):
    digits = replace(SHEETS, syntax="A name is a row of digits.")
    first = write_template(digits, rules=Rules("NSS = 1*DIGIT"))
    second = write_template(replace(digits, version=2), rules=Rules("NSS = 2*DIGIT"))
    result = json.loads(run("b", "--json", "--previous", "a", a=first, b=second)[1])
    assert result["rules"]["abnf"] == "NSS = 2*DIGIT"
    assert [finding["code"] for finding in result["findings"]] == ["abnf-narrowed"]
