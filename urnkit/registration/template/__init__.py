"""The Template class, and the helpers for its text that the rest of `registration` shares.

fields              defines Template and the labels of its fields
heading_vocabulary  maps the wording of a heading to a field
text                normalises white space and removes invisible characters
placeholders        recognises "TODO", "N/A" and the placeholder for an informal NID
word_diff           compares two versions of a field
"""
