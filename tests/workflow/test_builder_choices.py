from namespaces.workflow.requests.builder_choices import keep_choices, kept_choices
from tests.factories import drafted


def test_an_autosave_does_not_undo_a_button_of_the_same_page(owner):
    draft = drafted(owner).draft
    pressed = {"action": "show", "once": "first page", "pattern": "{new}"}
    keep_choices(draft, owner, pressed)
    keep_choices(draft, owner, {"action": "keep", "once": "first page", "pattern": "{old}"})
    assert kept_choices(draft, owner).typed == pressed

    later = {"action": "keep", "once": "next page", "pattern": "{newer}"}
    keep_choices(draft, owner, later)
    assert kept_choices(draft, owner).typed == later
