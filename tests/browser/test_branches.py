"""A branch from the asking to the taking back: by keyboard, and without JavaScript."""

from tests.sample_lists import sheet

from .steps import press, reach, shows, type_into

BRANCH = "urn:geant:example.org:"


def add_name(page, **fields):
    page.goto(f"/branches/{BRANCH}")
    press(page, "Add a name", "link")
    for name, value in fields.items():
        reach(page, page.locator(f"[name={name}]"))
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
    press(parent, f"Answer the request for {BRANCH}", "link")
    press(parent, "Approve")

    add_name(member, urn=f"{BRANCH}library", title="Library", urls="https://example.org/library")
    member.goto(f"/names/{BRANCH}library")
    press(member, "Withdraw", "link")
    type_into(member, reason="The library has closed.")
    press(member, "Withdraw")
    add_name(member, urn=f"{BRANCH}library", title="Canteen")
    shows(member, "a name is never given out again")

    parent.goto(f"/branches/{BRANCH}")
    press(parent, "People", "link")
    press(parent, "Take the branch back", "link")
    type_into(parent, reason="The member has left.")
    press(parent, "Take it back")
    member.goto(f"/branches/{BRANCH}")
    assert not member.get_by_text("Add a name").count()
    assert member.goto(f"/{BRANCH}library").status == 410
    shows(member, "The library has closed.")


def test_a_workbook_becomes_a_register_in_which_an_outsider_gets_a_name(instance, visit):
    instance.script(f'make_branch("{BRANCH}", make_account("keeper")); make_account("outsider")')
    instance.start()
    keeper, outsider = visit("keeper"), visit("outsider")
    content = sheet(["Tunniste", "Otsikko", "Hylly"], [f"{BRANCH}kartta", "Kartta", "A 7"])

    keeper.goto(f"/branches/{BRANCH}")
    press(keeper, "Upload a list", "link")
    keeper.set_input_files("[name=file]", {"name": "a.xlsx", "mimeType": "", "buffer": content})
    for button in ("Check the file", "Keep all columns", "Confirm"):
        press(keeper, button)
    press(keeper, "Settings", "link")
    keeper.get_by_label("Expert Review").check()
    press(keeper, "Save")

    outsider.goto(f"/branches/{BRANCH}")
    shows(outsider, "A 7")
    press(outsider, "Ask for a name", "link")
    type_into(outsider, urn=f"{BRANCH}kartta")
    shows(outsider, "is not free")
    type_into(outsider, urn=f"{BRANCH}kirja")
    shows(outsider, "is valid and free")
    outsider.get_by_label("Hylly").fill("B 2")
    press(outsider, "Ask for the name")
    keeper.goto(outsider.url)
    press(keeper, "Approve")
    outsider.goto(f"/names/{BRANCH}kirja")
    shows(outsider, "B 2")
