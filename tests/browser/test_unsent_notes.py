"""A note that the browser has kept, when the next round comes."""

from .steps import press, shows

ADMIN = "/admin/namespaces/request/1/change/"
NEXT_ROUND = """
    from namespaces.models import Request
    resubmit(Request.objects.get(), title="Sheets")
"""


def test_a_note_and_a_tick_of_an_earlier_round_are_only_offered(instance, visit):
    instance.script('make_account("expert", "expert"); submitted(make_account("owner"))')
    instance.start()
    page = visit("expert")
    note, tick = page.locator("[name=note]"), page.locator("[name=about][value=syntax]")
    page.goto(ADMIN)
    note.fill("Too <b>vague</b>.")
    page.get_by_text("Name the fields that need work").click()
    tick.check()
    page.reload()
    assert (note.input_value(), tick.is_checked()) == ("Too <b>vague</b>.", True)

    instance.script(NEXT_ROUND)
    page.reload()
    shows(page, "You left this unsent on round 1")
    shows(page, "Too <b>vague</b>.")
    press(page, "Approve")
    assert page.locator(".thread").count() == 0
    assert (note.input_value(), tick.is_checked()) == ("", False)

    page.get_by_role("button", name="Use it for round 2").click()
    page.reload()
    assert (note.input_value(), tick.is_checked()) == ("Too <b>vague</b>.", True)
    assert page.get_by_text("You left this unsent").count() == 0
