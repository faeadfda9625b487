"""A branch from the asking to the taking back: by keyboard, and without JavaScript."""

from .steps import press, reach, shows, type_into

BRANCH = "urn:geant:example.org:"


def add_name(page, **fields):
    page.goto(f"/branches/{BRANCH}")
    reach(page, page.locator("summary", has_text="Add a name"))
    page.keyboard.press("Enter")
    for name, value in fields.items():
        reach(page, page.locator(f"details[open] [name={name}]"))
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(value)
    press(page, "Add the name")


def test_a_withdrawn_name_outlives_the_branchs_maintainer(instance, visit):
    instance.script('make_branch("urn:geant:", make_account("parent")); make_account("member")')
    instance.start()
    parent, member = (visit(name, java_script_enabled=False) for name in ("parent", "member"))

    member.goto("/namespaces/geant/")
    press(member, "Ask for a branch", "link")
    type_into(member, prefix=BRANCH, organisation="Example University", purpose="Entitlements.")
    press(member, "Ask for the branch")
    parent.goto("/requests/mine/")
    press(parent, BRANCH, "link")
    press(parent, "Approve")

    add_name(member, urn=f"{BRANCH}library", title="Library", urls="https://example.org/library")
    member.goto(f"/names/{BRANCH}library")
    press(member, "Withdraw", "link")
    type_into(member, reason="The library has closed.")
    press(member, "Withdraw")
    add_name(member, urn=f"{BRANCH}library", title="Canteen")
    shows(member, "a name is never given out again")

    parent.goto(f"/branches/{BRANCH}")
    press(parent, "Take the branch back", "link")
    type_into(parent, reason="The member has left.")
    press(parent, "Take it back")
    member.goto(f"/branches/{BRANCH}")
    assert not member.get_by_text("Add a name").count()
    assert member.goto(f"/{BRANCH}library").status == 410
    shows(member, "The library has closed.")
