import pytest

from namespaces.lists.shown_changes import shown_changes

A, B = "https://example.org/a", "https://example.org/b"


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ([A], [A, B], ("(1 unchanged)", f"(1 unchanged) {B}")),
        ([A, B], [A], (f"(1 unchanged) {B}", "(1 unchanged)")),
        ([A], [B], (A, B)),
        ([A, B], [B, A], (f"{A} {B}", f"{B} {A}")),
    ],
)
def test_a_name_that_keeps_an_address_is_not_shown_with_none(old, new, shown):
    assert [row[1:] for row in shown_changes({"urls": [old, new]}, {})] == [shown]
