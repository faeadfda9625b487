"""File formats: the bytes of an upload in, plain lines out.

`decode` recognises the format and the encoding, and calls `docx` for a Word file. `plain_text`
removes page headers, and `inline_markup` sees through the markup around a heading.
"""
