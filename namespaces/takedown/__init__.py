"""Take abuse or personal data down.

`withholding` hides a whole comment or round, and keeps its text.

`redaction` destroys a passage in two steps. First `search` lists the `places` that hold it, each
with its `consequences`, and `quotes` adds those that hold a piece of it. Once that list is
confirmed, `changes` rewrites the places that were on it, and no others. `listing` describes a
place for the registrar, `reports` keeps that list with its job, and `preview` serves the page.

`passages` finds a passage in one text. `upgrades` brings what earlier releases took down up
to date.
"""
