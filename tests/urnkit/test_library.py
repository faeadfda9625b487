"""What a programmer imports."""

import copy
import json
import pickle
import subprocess
import sys
import tomllib
from datetime import date
from hashlib import sha256
from typing import Annotated

import pytest
from django.core.exceptions import ValidationError
from django.db.migrations.serializer import serializer_factory
from hypothesis import given
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from pydantic import TypeAdapter
from pydantic import ValidationError as PydanticError

import urnkit
from tests.corpus import ROOT
from urnkit.bundle import make_bundle
from urnkit.django import URNValidator
from urnkit.grammar import RegisteredNamespace, Rules, Step
from urnkit.pydantic import URN, ValidURN

ISBN = "urn:isbn:978-0-306-40615-7"
starts = st.sampled_from(["", "urn:", *(f"urn:{nid}:" for nid in urnkit.IANA.nids)])


@given(starts, st.text(st.characters() | st.sampled_from("09aZ:-%?#+=/.\ud800")))
def test_no_string_raises(start, rest):
    verdict = urnkit.check(start + rest)
    said = verdict.as_dict()
    assert all(
        said[key] == getattr(verdict, key) for key in said.keys() - {"findings", "name", "branch"}
    )
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert all(
        (start + rest)[each.start : each.end] == each.urn for each in urnkit.find(start + rest)
    )


def test_every_public_name_is_there():
    assert all(getattr(urnkit, name) for name in urnkit.__all__)


def test_a_check_imports_nothing_that_it_does_not_need():
    code = f"import sys, urnkit; urnkit.check({ISBN!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "urnkit.registry" in loaded
    assert not {"chardet", "django", "stdnum", "rapidfuzz", "urnkit.registration"} & set(
        loaded.split()
    )


def test_both_packages_ask_for_the_same_dependencies():
    whole, own = (
        tomllib.loads((ROOT / folder / "pyproject.toml").read_text())["project"]
        for folder in (".", "urnkit")
    )
    assert set(own["dependencies"]) < set(whole["dependencies"])
    assert own["scripts"].items() < whole["scripts"].items()


@pytest.mark.parametrize(
    ("nids", "text", "code"),
    [
        ((), ISBN, None),
        (("ISBN", "oid"), ISBN.upper(), None),
        (("private",), "urn:private:a", None),
        ((), "urn:private:a", "nid-unregistered"),
        (("oid",), ISBN, "nid-not-allowed"),
        (("isbn",), ISBN[:-1] + "8", "nss-validator"),
        ((), "{not} a URN", "urn-syntax"),
    ],
)
def test_pydantic_and_django_agree(nids, text, code):
    adapter, validator = TypeAdapter(Annotated[str, ValidURN(*nids)]), URNValidator(*nids)
    if code is None:
        assert json.loads(adapter.dump_json(adapter.validate_python(text))) == text
        Draft202012Validator(adapter.json_schema()).validate(text)
        validator(text)
        return
    with pytest.raises(ValidationError) as refusal:
        validator(text)
    with pytest.raises(PydanticError) as other:
        adapter.validate_python(text)
    assert (refusal.value.code, other.value.errors()[0]["msg"]) == (code, refusal.value.message)


def test_the_type_can_be_optional_and_the_validator_can_stand_in_a_migration():
    assert TypeAdapter(URN | None).validate_python(None) is None
    code, _ = serializer_factory(URNValidator("isbn")).serialize()
    assert eval(code) == URNValidator("ISBN") != URNValidator()


def bundle(validator="luhn"):
    entry = RegisteredNamespace("own", rules=Rules("NSS = 1*DIGIT", validators=(Step(validator),)))
    return json.dumps(make_bundle({"own": entry}, "https://example.org", date(2026, 1, 2)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bundle()[:-9], "cut short"),
        ("[]", "not a bundle"),
        (bundle().replace("DIGIT", "ALPHA"), "damaged: its checksum"),
        (bundle().replace('"date"', '"day"'), "damaged: it lacks 'date'"),
        (bundle().replace('"version": 1', '"version": 2'), "newer release"),
        (bundle("mod-1000"), "use “mod-1000”"),
    ],
)
def test_a_bad_bundle_says_why(tmp_path, content, cause):
    (path := tmp_path / "bundle.json").write_text(content)
    with pytest.raises(urnkit.BadBundle, match=cause):
        urnkit.Registry.load(path)


def test_a_bundle_with_no_origins_loads_and_claims_none(tmp_path):
    older = json.loads(bundle())
    del older["namespaces"][0]["origin"]
    older["sha256"] = sha256(json.dumps(older["namespaces"], sort_keys=True).encode()).hexdigest()
    (path := tmp_path / "bundle.json").write_text(json.dumps(older))
    verdict = urnkit.Registry.load(path).check("urn:own:18")
    assert (verdict.status, verdict.origin) == ("conforming", None)


def test_a_registry_that_has_been_used_can_be_copied():
    assert urnkit.check("urn:oid:1").valid
    assert copy.deepcopy(urnkit.IANA).check("urn:oid:1").valid


@pytest.mark.parametrize(
    ("text", "is_valid"),
    [
        *((ISBN, True), ("urn:3gpp:a", True)),
        *(("nonsense", False), ("urn:private:a", False), (ISBN[:-1] + "8", False)),
    ],
)
def test_a_verdict_is_true_only_if_it_is_valid(text, is_valid):
    verdict = urnkit.check(text)
    assert bool(verdict) is bool(pickle.loads(pickle.dumps(verdict))) is is_valid


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize(
    ("nid", "codes"),
    [
        ("x-ferns", ["nid-experimental"]),
        ("fi-ferns", ["nid-country-prefix"]),
        ("lsbn", ["nid-lookalike"]),
        ("urn-77", ["nid-informal-number"]),
        *(("ferns", []), ("isbn", []), ("urn-3", [])),
    ],
)
def test_a_later_version_of_an_unregistered_nid_is_judged_as_new(nid, codes, published):
    text = f"Namespace Identifier: {nid}\nVersion: 2\nRegistrant: Us\nPurpose: Ferns."
    (reading,) = urnkit.read_document(text)
    findings = urnkit.lint_template(reading, published=published)
    assert [each.code for each in findings if each.field == "nid"] == codes
