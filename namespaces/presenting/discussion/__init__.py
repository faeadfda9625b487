"""Prepare the comment threads of a request for display.

`threads` loads them, `topics` places each under the field that it discusses, and `forms` has the
forms for writing comments.
"""
