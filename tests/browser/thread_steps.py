"""What people do with threads, on a request's page or in admin. None of it needs JavaScript."""

import re

from playwright.sync_api import expect

from .steps import press, shows, type_into


def _open_form(page, field, name):
    with page.expect_navigation():
        page.locator(f"#threads-{field}").get_by_role("link", name=name).click()


def _press_in(page, field, name):
    """Press a button of the latest thread on a field."""
    with page.expect_navigation():
        thread_on(page, field).get_by_role("button", name=name, exact=True).click()


def thread_on(page, field):
    return page.locator(f"#threads-{field} .thread").last


def comment_on(page, field, remark, quote=""):
    _open_form(page, field, "Comment on")
    type_into(page, quote=quote, remark=remark)
    press(page, "Add the comment")


def suggest(page, field, old, new, why=""):
    """Suggest the field's text with `new` in place of `old`."""
    _open_form(page, field, "Suggest wording")
    type_into(page, wording=page.input_value("[name=wording]").replace(old, new), remark=why)
    press(page, "Suggest it")
    expect(thread_on(page, field).locator(".diff")).to_be_visible()


def apply_suggestion(page, field):
    _press_in(page, field, "Apply to the draft")
    expect(thread_on(page, field)).to_contain_text("Your draft has this wording")


def reply(page, field, text):
    thread_on(page, field).get_by_text("Write a reply").click()
    thread_on(page, field).get_by_label("Your reply").fill(text)
    _press_in(page, field, "Reply")


def resolve(page, field):
    _press_in(page, field, "Resolve")
    expect(thread_on(page, field)).to_contain_text("Resolved")


def submit_next_round(page, number, cover_note=""):
    page.goto(f"/requests/{number}/submit/")
    type_into(page, cover_note=cover_note)
    press(page, re.compile("^Submit (for review|anyway)$"))
    shows(page, "Submitted.")
