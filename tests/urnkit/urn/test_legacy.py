import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from urnkit.urn import accepted_by, rewrite_finding


@pytest.mark.parametrize(
    ("text", "syntaxes", "today"),
    [
        ("urn:ex:a", "rfc8141 rfc2141 draft-06", None),
        ("urn:ex:a/b", "rfc8141 rfc2141", None),
        ("urn:ex:a~b", "rfc8141 draft-06", None),
        ("urn:urn:a", "rfc8141 draft-06", None),
        ("urn:ex:%00", "rfc8141 draft-06", None),
        ("urn:ex:a?x=1&y=2#f", "draft-06", "urn:ex:a?=x=1&y=2#f"),
        ("urn:ex:a?", "rfc2141 draft-06", "urn:ex:a"),
        ("urn:ex:/a/b", "rfc2141", "urn:ex:%2Fa/b"),
        ("urn:ex:a b", "", None),
    ],
)
def test_each_syntax_judges_for_itself(text, syntaxes, today):
    assert accepted_by(text) == syntaxes.split()
    finding = rewrite_finding(text)
    assert (finding and finding.example) == today


def test_an_old_nid_has_no_modern_spelling():
    assert "at least two characters" in rewrite_finding("urn:a:b").message


@settings(max_examples=500, derandomize=True)
@given(st.text("a/?#+=&", min_size=1, max_size=7))
def test_the_advice_is_always_a_urn(rest):
    if finding := rewrite_finding("urn:ex:" + rest):
        assert "rfc8141" in accepted_by(finding.example)
