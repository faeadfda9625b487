"""Take abuse or personal data down.

`withholding` hides a whole comment or round, and keeps its text. `namespaces` and `names` redact a
passage, which destroys it.
"""
