import pytest
from hypothesis import given
from hypothesis import strategies as st

from urnkit.urn.pasted_lists import split_names
from urnkit.urn.syntax import PATTERN
from urnkit.urn.typed import as_urn, clean_nid, unwrap


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ('<urn:a:b>, "urn:a:c" and urn:a:d,e', ["urn:a:b", "urn:a:c", "urn:a:d,e"]),
        (
            "urn:a:b,urn:a:c;\r- urn:x:y\n\n1. <urn:z:1>.",
            ["urn:a:b", "urn:a:c", "urn:x:y", "urn:z:1"],
        ),
        ('["urn:a:b", "urn:a:c"]', ["urn:a:b", "urn:a:c"]),
        ("“urn:a:b”\u200b", ["urn:a:b"]),
        ("urn:a:two words", ["urn:a:two words"]),
        ("urn:a:(b).", ["urn:a:(b)"]),
        (
            "<urn:a:b.>,\n(urn:a:c.)\nurn:a:d),\n<urn:a:e,urn:a:f>",
            ["urn:a:b.", "urn:a:c", "urn:a:d", "urn:a:e,urn:a:f"],
        ),
        ("urn:doi:10.5555/1,\nurn:a:b;", ["urn:doi:10.5555/1", "urn:a:b"]),
        (
            "urn:aa:b,urm:isbn:0306406152,urn:oid:1",
            ["urn:aa:b", "urm:isbn:0306406152", "urn:oid:1"],
        ),
        ("urn:aa:b,urm:isbn:0306406152", ["urn:aa:b", "urm:isbn:0306406152"]),
        ("urn:aa:b,junk,urn:aa:c", ["urn:aa:b", "junk", "urn:aa:c"]),
        ("urn:aa:1, 978-0, isbn:123, urn:oid:1", ["urn:aa:1", "978-0", "isbn:123", "urn:oid:1"]),
        ("urn:aa:1 isbn:123\tthree words here", ["urn:aa:1", "isbn:123", "three words here"]),
        ("See urn:aa:1 for more.", ["See", "urn:aa:1", "for more"]),
        ("urn:aa:a;foo;urn:oid:1\n???", ["urn:aa:a", "foo", "urn:oid:1", "???"]),
        ("urn:doi:10.5555/1,0306406152", ["urn:doi:10.5555/1", "0306406152"]),
        ("urn:aa:a,isbn-13:9780306406157", ["urn:aa:a", "isbn-13:9780306406157"]),
        ("urn:isbn:0306406152 0306406152", ["urn:isbn:0306406152", "0306406152"]),
        ("ISBN 978-0-306-40615-7", ["ISBN 978-0-306-40615-7"]),
        ("urn:isbn: 978-0-306-40615-7", ["urn:isbn: 978-0-306-40615-7"]),
        ("urn:isbn:\xa00306406152", ["urn:isbn:\xa00306406152"]),
        ("urn:isbn:\t0306406152", ["urn:isbn:", "0306406152"]),
        ("urn: isbn:0306406152", ["urn: isbn:0306406152"]),
        ("<urn:doi:  10.5555/1> urn:oid: 1.2 too", ["urn:doi:  10.5555/1", "urn:oid: 1.2", "too"]),
        ("urn:aa:1, ISBN 0306406152", ["urn:aa:1", "ISBN 0306406152"]),
        ("urn:aa: urn:bb:, 0306406152", ["urn:aa:", "urn:bb:", "0306406152"]),
        ("Book: 0306406152", ["Book:", "0306406152"]),
    ],
)
def test_a_list_is_divided(typed, names):
    assert split_names(typed) == names


@given(st.from_regex(PATTERN, fullmatch=True).filter(lambda urn: "urn:" not in urn[1:].lower()))
def test_a_well_formed_urn_in_angle_brackets_is_left_as_it_is(urn):
    assert split_names(f"<{urn}>") == [urn]


@given(st.text("ab:,; \t"))
def test_no_letter_of_a_list_goes_unaccounted_for(text):
    text = text.replace("a", "urn:")
    assert "".join(split_names(text)).count("b") == text.count("b")


@pytest.mark.parametrize(
    "link",
    [
        "https://example.org/urn:ex:a%2Fb",
        "<http://example.org/redirect/urn:ex:a%2Fb/>.",
        "example.org/urn:ex:a%2Fb?format=json#top",
        "https://example.org/resolve?urn=urn:ex:a%2Fb&lang=en",
        "https://example.org/?identifier=urn%3Aex%3Aa%252Fb",
        "http://127.0.0.1:8000/uri-res/N2L?urn:ex:a%2Fb&fbclid=1",
        "http://127.0.0.1:8000/names/urn:ex:a%252Fb",
        "[the map](https://example.org/urn:ex:a%2Fb),",
    ],
)
def test_a_urn_is_taken_out_of_a_link(link):
    assert unwrap(link) == "urn:ex:a%2Fb"


@pytest.mark.parametrize("typed", ["bridge", "urn:bridge", "<URN:bridge:>", '"urn:bridge:*"'])
def test_a_nid_is_found(typed):
    assert clean_nid(typed) == "bridge"


def test_a_whole_urn_is_not_taken_for_a_nid():
    assert clean_nid("urn:bridge:1") == "urn:bridge:1"


@pytest.mark.parametrize(
    ("typed", "urn"),
    [
        ("ISBN 978 0 00 000000 2", "urn:isbn:978-0-00-000000-2"),
        ("080442957x", "urn:isbn:080442957X"),
        ("doi:10.5555/a<b>", "urn:doi:10.5555/a%3Cb%3E"),
        ("https://doi.org/10.5555/a%3Cb", "urn:doi:10.5555/a%3Cb"),
        ("{F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6}", "urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6"),
        ("1234-5679", "urn:issn:1234-5679"),
        ("herbarium", None),
    ],
)
def test_a_bare_identifier(typed, urn):
    assert as_urn(typed) == urn
