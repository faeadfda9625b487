import contextlib
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from urnkit.registration import (
    LABELS,
    PLACEHOLDER_NID,
    TEXT_FIELDS,
    Template,
    UnreadableDocument,
    clean_text,
    lint_reading,
    read_document,
    write_template,
)
from urnkit.urn import NidSet
from urnkit.urn.syntax import NID

from .samples import ABNF, OLD_STYLE, PAGE_BREAK, SHEETS, as_rfc, docx, laid_out, read_one

seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)
anything = st.text(st.characters(), max_size=12)
TRICKS = [
    *LABELS.values(),
    *(f"\n{label}:" for label in LABELS.values()),
    *("\n", "\n\n", "\r\n", "\f", "\t", "   ", "\xa0", "\0", "\ud800", ":", "**", "|", '"'),
    *("\n# ", "\n1. ", "\n2.1. ", "\n- ", "\n```\n", "\n---\n", "\n> ", "[Page 1]", "urn:a1:"),
    *(ABNF, PAGE_BREAK, OLD_STYLE, write_template(SHEETS), "2020-02-30", "03/04/2020", "TBD"),
]
tricky = st.lists(st.sampled_from(TRICKS) | anything, max_size=8).map("".join)
templates = st.builds(
    Template,
    nid=st.just("")
    | st.from_regex(NID, fullmatch=True).map(str.lower).filter(lambda n: "-" not in n),
    version=st.none() | st.integers(1, 10**6),
    date=st.none() | st.dates(),
    **dict.fromkeys(TEXT_FIELDS, tricky.map(clean_text)),
)


@seeded
@given(templates)
def test_what_is_written_reads_back(template):
    reading = read_one(write_template(template).encode())
    assert (reading.template, reading.findings) == (template, [])


@pytest.mark.parametrize(
    "nid", ["tbd", "none", "informal", "xxx", "a b", "é", 'a"b', "urn-12", "-"]
)
def test_a_drafts_odd_nid_reads_back(nid):
    assert read_one(write_template(Template(nid=nid))).template == Template(nid=nid)


def test_an_informal_draft_reads_back_as_informal_with_its_title():
    reading = read_one(write_template(replace(SHEETS, nid=PLACEHOLDER_NID), "the Sheets"))
    assert (reading.template, reading.kind) == (replace(SHEETS, nid=""), "informal")
    assert reading.title == "the Sheets"


def test_a_download_edited_by_hand_is_still_read():
    text = write_template(SHEETS).replace("Resolution:\n\n   ", "Resolution: ")
    assert read_one(text.replace("\n", "\r\n")).template == SHEETS


@seeded
@given(tricky)
def test_cleaning_twice_changes_nothing(text):
    assert clean_text(clean_text(text)) == clean_text(text)


def test_cleaning_keeps_alignment():
    assert clean_text("\r\n  a =\tb \r\n\t/ c\xa0\r\n\r\n") == "a =   b\n      / c"


def read_and_lint(data):
    with contextlib.suppress(UnreadableDocument):
        for reading in read_document(data):
            texts = [reading.document, reading.title, reading.template.nid]
            assert b"\0" not in "".join([*texts, *reading.template.texts().values()]).encode()
            assert all(text == clean_text(text) for text in reading.template.texts().values())
            for finding in lint_reading(reading, registered=NidSet()):
                assert finding.message.encode()


@seeded
@given(st.binary(max_size=60) | st.lists(tricky, max_size=5).map("".join))
def test_any_input_is_read_or_refused(data):
    read_and_lint(data)


@seeded
@given(
    st.sampled_from([laid_out(), laid_out("## {n}. {label}\n"), as_rfc(OLD_STYLE)]),
    st.integers(0, 1500),
    st.integers(0, 200),
    tricky,
)
def test_a_damaged_template_is_read_or_refused(text, start, length, patch):
    read_and_lint(text[:start] + patch + text[start + length :])


@seeded
@given(st.integers(4, 250), st.binary(min_size=1, max_size=4))
def test_a_damaged_word_document_is_read_or_refused(start, patch):
    data = docx("<w:p><w:r><w:t>Namespace ID: sheets</w:t></w:r></w:p>")
    read_and_lint(data[:-start] + patch + data[len(data) - start + len(patch) :])
