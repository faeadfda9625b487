"""The `urnkit` command, as a programmer runs it in a project."""

import json
import re
import sys
import tomllib
import tracemalloc

import pytest

import urnkit
from tests.corpus import CORPUS, ROOT, needs_corpus
from urnkit.commands import main
from urnkit.scanning.settings import CODES

from .test_library import bundle

BAD = "urn:isbn:978-0-306-40615-8"
NAMES = """urn,state,standing,successor
urn:example:maps:north,assigned,,
urn:example:maps:old,withdrawn,,urn:example:maps:north
urn:example:maps:sea:1,assigned,deprecated,
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".git").mkdir()

    def run(*arguments, files=()):
        for name, content in dict(files).items():
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        monkeypatch.setattr(sys, "argv", ["urnkit", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return stop.value.code, out + err

    return run


def found(run, *arguments, key="code", **options):
    return [
        json.loads(line)[key]
        for line in run("lint", "--json", *arguments, **options)[1].splitlines()
    ]


def test_an_error_is_printed_with_its_place(run):
    status, out = run("lint", ".", files={"src/a.py": f"\r\nü = '{BAD}'\r\n"})
    assert (status, out.partition(BAD)[0]) == (1, "src/a.py:2:6: error nss-validator ")
    keys = json.loads(run("lint", "--json", "src")[1])
    assert [*keys] == ["path", "line", "column", "urn", "severity", "code", "message"]


@pytest.mark.parametrize(
    ("urn", "meant"),
    [
        ("urn:ieft:params:xml:ns:netconf:base:1.0", "ietf"),
        ("urn:oasys:names:tc:SAML:2.0:assertion", "oasis"),
        ("urn:isnb:978-0-306-40615-7", "isbn"),
        ("urn:uid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6", "uuid"),
        ("urn:uid:someone", None),
        ("urn:ibm:names:a", None),
        ("urn:3gpp3:a", None),
    ],
)
def test_a_slip_in_the_nid_is_an_error_only_if_the_rest_fits(run, urn, meant):
    status, out = run("lint", "a", files={"a": urn})
    assert (status, f"Did you mean {meant}?" in out) == ((1, True) if meant else (0, False))


def test_an_unregistered_nid_is_one_warning_and_can_be_allowed(run):
    files = {name: f"urn:schemas-microsoft-com:{name}" for name in "ab"}
    assert found(run, files=files) == ["nid-unregistered"]
    assert run("lint", "--allow", "schemas-microsoft-com") == (0, "")


def test_ignored_and_binary_files_are_skipped_and_other_encodings_are_read(run):
    files = dict.fromkeys(["build/a", "src/a.log", "src/keep.log", ".git/a", "src/sub/local"], BAD)
    files |= {".gitignore": "/build/\n*.log\n!\n", "src/.gitignore": "!keep.log\nlocal\n"}
    files |= {"binary": b"\0\1\2" + BAD.encode(), "latin": f"é {BAD}".encode("latin-1")}
    files |= {"wide": BAD.encode("utf-16"), "wide-bare": BAD.encode("utf-16-be")}
    assert found(run, files=files, key="path") == ["latin", "src/keep.log", "wide", "wide-bare"]
    assert found(run, "src", "build", "src/a.log", key="path") == [
        "src/keep.log",
        "build/a",
        "src/a.log",
    ]


@pytest.mark.parametrize("content", [b"a\0b", b"a\0b\0\0\0c\0"])
def test_a_short_binary_file_does_not_pass_for_utf_16(run, content):
    status, output = run("lint", "short", files={"short": content})
    assert (status, "binary file" in output) == (2, True)


def test_settings_and_comments(run):
    settings = '[tool.urnkit]\nexclude = ["bad/"]\nallow = ["urn:isbn:1"]\nignore = ["nss-advice"]'
    lines = [f"{BAD} # urnkit: ignore", BAD, "<!-- urnkit: ignore-next-line -->", BAD, BAD]
    files = {
        "pyproject.toml": settings,
        "bad/a": BAD,
        "a": "\n".join([*lines, "urn:isbn:1 urn:oid:9"]),
    }
    assert found(run, ".", "bad/a", files=files, key="line") == [2, 5]


def test_names_are_compared_with_a_branchs_list(run):
    used = " ".join(
        f"urn:example:{each}"
        for each in ("maps:north", "maps:norht", "maps:old", "maps:sea", "maps:sea:1", "other")
    )
    files = {"names.csv": NAMES, "a": used}
    assert found(run, "a", "--names", "names.csv", files=files) == [
        "name-unrecorded",
        "name-withdrawn",
        "name-deprecated",
    ]
    assert run("lint", "a", "--names", "names.csv")[1].count("urn:example:maps:north") == 2
    assert len(found(run, "a", "--names", "names.csv", "--under", "urn:example:")) == 4
    assert "name-withdrawn" in found(run, "a", "--names=names.csv", "--under=urn:example:maps:sea:")


@pytest.mark.parametrize(
    ("arguments", "files", "cause"),
    [
        (["missing"], {}, "missing cannot be read"),
        (["--names", "a"], {"a": "title\nOne"}, "no URN under a heading"),
        (["--registry", "a"], {"a": "{"}, "not JSON"),
        ([], {"pyproject.toml": "[tool.urnkit]\nalow = []"}, "no setting “alow”"),
        ([], {"pyproject.toml": "[tool.urnkit]\nallow = 1"}, "must be a string"),
        ([], {"pyproject.toml": "[tool.urn-kit]\nallow = []"}, "Write [tool.urnkit]"),
        ([], {"pyproject.toml": "[tool.urnkit]\nregistry = ['a', 'b']"}, "takes one file"),
        ([], {"pyproject.toml": "[tool.urnkit]\nignore = 'advise'"}, "no finding “advise”"),
        (["--ignore", "nss-advise"], {}, "Did you mean “nss-advice”?"),
        (["--allow", "acme,other"], {}, "cannot be allowed"),
        (["--allow", "urn:acme:"], {}, "cannot be allowed"),
        (["--exclude", "logs[a-"], {}, "cannot be excluded"),
        (["--names", "a.xlsx"], {"a.xlsx": b"PK\3\4\0\0"}, "a.xlsx is not text"),
        (["a.docx"], {"a.docx": b"PK\3\4\0\0"}, "a.docx cannot be read: it is a document"),
        (["a.pdf"], {"a.pdf": b"%PDF-1.7"}, "a.pdf cannot be read"),
        (["a"], {"a": f"{BAD}\0"}, "holds a NUL"),
    ],
)
def test_what_stops_it_is_named(run, arguments, files, cause):
    status, out = run("lint", *arguments, files=files)
    assert (status, cause in out) == (2, True)


def test_each_command_judges_as_a_site_does(run):
    files = {
        "b.json": bundle(),
        "a": "Namespace Identifier: own\nRegistrant: Us\nSyntax: urn:own:19",
    }
    assert run("check", "--registry", "b.json", "urn:own:18", files=files) == (
        0,
        "conforming\turn:own:18\n",
    )
    assert run("check", "urn:own:18")[0] == 1
    assert found(run, "--registry", "b.json", "a") == ["nss-validator"]
    assert "nid-registered" in run("template", "--registry", "b.json", "a")[1]


def test_memory_does_not_grow_with_a_file_of_one_line(run):
    run("lint", files={"a": BAD, "b": "word " * 4_000_000 + BAD})
    tracemalloc.start()
    assert found(run, "b", key="column") == [20_000_001]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * 2**20


@needs_corpus
def test_real_specifications_raise_few_alarms(run):
    folders = [CORPUS / name for name in ("rfc", "rest", "iana", "drafts", "names/in-use.jsonl")]
    assert found(run, *folders, key="severity").count("error") <= 3


@pytest.mark.parametrize(
    ("content", "count"),
    [
        (f'if (x == "{BAD}" || y) {{}}', 1),
        (f"|{BAD}|x|", 1),
        (f"SELECT '{BAD}' || rest", 0),
        ("urn:ietf:rfc:8141’s text, urn:ietf:rfc:2141—the old".encode("cp1252"), 0),
    ],
)
def test_what_follows_a_name_neither_hides_nor_makes_an_error(run, content, count):
    assert len(found(run, files={"a.txt": content, ".gitignore": "log[a-Z].txt"})) == count


def test_the_order_of_the_paths_changes_nothing(run):
    files = {
        "sub/pyproject.toml": '[tool.urnkit]\nignore = "nss-validator"',
        "sub/a": BAD,
        "b": BAD,
    }
    assert len(found(run, "sub/a", "b", files=files)) == len(found(run, "b", "sub/a")) == 2
    assert found(run, "--exclude", "./sub", key="path") == ["b"]


def test_a_prefix_in_code_is_no_unrecorded_name_and_a_wrong_branch_is_told(run):
    files = {"names.csv": NAMES, "a.py": '"urn:example:maps:n" + rest'}
    assert found(run, "a.py", "--names", "names.csv", files=files) == []
    assert run("lint", "--names", "names.csv", "--under", "urn:example:mapz:")[0] == 2


@pytest.mark.parametrize(
    ("patterns", "kept"),
    [
        ("*\n!*/\n!*.txt", ["a/b/k.txt", "a/k.txt"]),
        ("a/**\n!a/k.txt", ["a/k.txt", "top"]),
        ("a/**/", ["a/k.txt", "top"]),
        ("a/\n!a/k.txt", ["top"]),
        ("[[:alpha:]].txt", ["top"]),
        ("[[:digit:]].txt\n[![:punct:]]op", ["a/b/k.txt", "a/k.txt"]),
        ("*.txt\n!**/a", ["top"]),
    ],
)
def test_it_keeps_what_git_keeps(run, patterns, kept):
    files = dict.fromkeys(["a/k.txt", "a/b/k.txt", "top"], BAD) | {".gitignore": patterns}
    assert found(run, files=files, key="path") == kept


def test_links_formats_and_its_own_files_are_no_errors(run):
    lines = [
        'fetch("/api/urn:ietf:rfc:8141?format=json")',
        "https://example.org/urn:isbn:9780306406157.json",
        'urn:ietf:rfc:8141-based "urn:oid:1.2.%lu" "urn:example:%-5s"',
    ]
    assert found(run, "--names", "n.csv", files={"a": "\n".join(lines), "n.csv": NAMES}) == []


def test_a_run_of_capitals_is_judged(run):
    assert found(run, files={"a": f"urn:uuid:test{'A' * 60}1"}) == ["nss-grammar"]


def test_it_says_when_it_has_checked_nothing(run):
    status, out = run("lint", "--exclude", "a", "a", files={"a": BAD})
    assert (status, "No file was checked" in out) == (0, True)


def test_every_code_of_a_check_can_be_ignored():
    folders = ("urn", "grammar/verdicts", "grammar/matching", "mentions", "scanning")
    source = "".join(e.read_text() for f in folders for e in (ROOT / "urnkit" / f).glob("*.py"))
    assert set(re.findall(r'"((?:urn|nss|name)-[a-z-]{4,})"', source)) <= set(CODES)


@pytest.mark.parametrize(
    ("listed", "used", "codes"),
    [
        ("maps:2024:1 maps:2024:2", "maps:2042:1", ["name-unrecorded"]),
        ("maps:2024:1 maps:2024:2", "maps:20224:9", ["name-unrecorded"]),
        ("maps:2024-05:a", "maps:2023-05:b", ["name-unrecorded"]),
        ("maps:sea:1 maps:sea:2", "maps:sae:2", ["name-unrecorded"]),
        ("maps:sea:1 maps:sea:2", "maps:land:7", ["name-unchecked"]),
        ("maps:2024:1 maps:2024:2", "books:2024:1", []),
    ],
)
def test_a_list_whose_names_share_more_than_their_branch(run, listed, used, codes):
    names = "\n".join(["urn", *(f"urn:example:{each}" for each in listed.split())])
    files = {"names.csv": names, "a": f"urn:example:{used}"}
    assert found(run, "--names", "names.csv", files=files) == codes


def test_check_and_template_read_the_settings(run):
    settings = """[tool.urnkit]
        registry = "b.json"
        allow = ["private", "urn:own:1"]
        ignore = ["nss-validator", "urn-doubled-prefix"]"""
    files = {"pyproject.toml": settings, "b.json": bundle()}
    assert run("check", "urn:own:18", "urn:own:1", "urn:private:urn:a", files=files) == (
        0,
        "conforming\turn:own:18\nnonconforming\turn:own:1\nunregistered\turn:private:urn:a\n",
    )
    status, out = run("check", "urn:own:19")
    assert (status, "[nss-validator]" in out) == (1, True)
    files = {"a": "Namespace Identifier: own\nRegistrant: Us\nPurpose: Ours."}
    assert "nid-registered" in run("template", "a", files=files)[1]


def test_check_compares_with_a_branchs_list(run):
    files = {"pyproject.toml": "[tool.urnkit]\nnames = 'names.csv'", "names.csv": NAMES}
    assert run("check", "urn:example:maps:north", files=files)[0] == 0
    status, out = run("check", "urn:example:maps:old")
    assert (status, "[name-withdrawn]" in out) == (1, True)


def test_check_prints_all_that_a_finding_says(run):
    out = run("check", "urn:example:urn:example:a")[1]
    assert out.endswith("Did you mean “urn:example:a”? [urn-doubled-prefix]\n")


def test_its_version_is_that_of_its_package(run):
    project = tomllib.loads((ROOT / "urnkit/pyproject.toml").read_text())["project"]
    assert project["version"] == urnkit.__version__
    assert run("--version")[1].startswith(f"urnkit {urnkit.__version__},")
