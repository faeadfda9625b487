"""What a template is, whatever it was read from.

`fields` is the Template itself, and `heading_vocabulary` the words that name each field. `text`
normalises a field, `placeholders` recognises what is yet to be written, and `word_diff` compares.
"""
