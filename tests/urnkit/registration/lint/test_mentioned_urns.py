import pytest

from urnkit.registration import example_urns, fill_placeholder


@pytest.mark.parametrize(
    "text",
    [
        "Take urn:sheets:kew:17.",
        "Take (urn:sheets:kew:17), say.",
        'Take "urn:sheets:kew:17" or <urn:sheets:kew:17>',
        "Take 'urn:sheets:kew:17'.",
        "- `urn:sheets:kew:17`",
        "**urn:sheets:kew:17**",
        "[urn:sheets:kew:17](https://example.org/)",
        "Example:urn:sheets:kew:17",
        "urn:sheets:kew:17 is not urn:isbn:123",
        "Invalid:\n\n  urn:sheets:17\n\nValid:\n\n  urn:sheets:kew:17",
    ],
)
def test_an_example_is_found_without_what_surrounds_it(text):
    assert example_urns(text, "sheets") == ["urn:sheets:kew:17"]


@pytest.mark.parametrize(
    "text",
    [
        "urn:sheets:{collection}:{number}",
        "urn:sheets:kew:<number>",
        "urn:sheets:kew[:number]",
        "urn:sheets:kew:...",
        "urn:sheets:kew:*",
        "urn:sheets:NSS",
        "urn:sheets:kew:xxxx",
        "The prefix urn:sheets:kew: is taken.",
        'Names that start with "urn:sheets:kew" are taken.',
        'name = "urn:sheets:kew" number',
        "urn:sheets:SheetNumber\n\nSheetNumber = 1*DIGIT",
        "Below urn:sheets:kew lie names like urn:sheets:kew:{number}.",
        "urn:sheets:100%",
        "These are not valid:\n\n  urn:sheets:17\n\n  urn:sheets:18",
    ],
)
def test_patterns_and_wrong_names_are_not_examples(text):
    assert example_urns(text, "sheets") == []


def test_examples_keep_their_order_and_spelling():
    text = "URN:SHEETS:b urn:sheets:a(1) URN:SHEETS:b"
    assert example_urns(text, "Sheets") == ["URN:SHEETS:b", "urn:sheets:a(1)"]


def test_an_informal_namespaces_examples_take_its_number():
    text = "urn:assignedNID:a and urn:urn-N:b"
    assert example_urns(text, "urn-8") == ["urn:urn-8:a", "urn:urn-8:b"]


def test_the_placeholder_is_filled_only_where_it_stands_alone():
    text = 'urn:urn-N:a, "URN:urn-n:", urn:assignedNID:b and urn-N; not urn-NSS or return-n'
    assert fill_placeholder(text, "urn-9") == (
        'urn:urn-9:a, "URN:urn-9:", urn:urn-9:b and urn-9; not urn-NSS or return-n'
    )
