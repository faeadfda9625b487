import textwrap

from hypothesis import given, settings
from hypothesis import strategies as st

from urnkit.registration import diff_words


def side(pieces, without):
    return "".join(text for kind, text in pieces if kind != without)


def test_only_the_changed_words_are_marked():
    assert diff_words("Names old sheets here.", "Names new sheets here. Always.") == [
        ("same", "Names "),
        ("removed", "old"),
        ("added", "new"),
        ("same", " sheets here."),
        ("added", " Always."),
    ]


def test_rewrapping_is_no_change():
    old = "The whole name is case-insensitive, so any two spellings are equivalent."
    new = textwrap.fill(old, 24, subsequent_indent="  ")
    assert "case-\n" in new
    assert diff_words(old, new) == [("same", new)]


def test_an_empty_side():
    assert diff_words("", "new") == [("added", "new")]
    assert diff_words("old", "") == [("removed", "old")]
    assert diff_words("", "") == []


@settings(derandomize=True, database=None)
@given(st.text("ab \n", max_size=20), st.text("ab \n", max_size=20))
def test_both_texts_can_be_read_from_the_pieces(old, new):
    pieces = diff_words(old, new)
    assert side(pieces, without="removed") == new
    assert side(pieces, without="added").split() == old.split()


def test_one_change_is_found_in_a_long_repetitive_field():
    pieces = diff_words("a b " * 25_000, "a b " * 12_500 + "c " + "a b " * 12_500)
    assert [piece for piece in pieces if piece[0] != "same"] == [("added", "c ")]
