"""Find a passage in one text, and replace it with [redacted].

The passage is the text that a takedown is to destroy, such as a telephone number.

- `finding` finds the passage and near matches of it. Start there.
- `folding` reduces a text to its letters and digits, so that spacing and punctuation are ignored.
- `edges` says where a word or a number ends.
- `resembling` finds copies of the passage with small changes.
- `long_parts` finds copies that lack the passage's start or end.
- `marks` replaces what was found.
- `columns` lists the database's columns that can hold a passage.
"""
