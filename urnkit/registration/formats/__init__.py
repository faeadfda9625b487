"""File formats: the bytes of an upload in, plain lines out.

`decode` recognises the format, with `mail` to take an e-mail apart and `encodings` to get from
bytes to text. It then calls that format's module: `kramdown`, `asciidoc`, `html`, `xml2rfc`,
`docx` or `odt`. Each writes through `line_writer`, and so gives the same kind of `source`, within
that module's limits. The last four walk `elements`, which come from `html_tags`, `xml_text` or
`archive`; `docx_styles` and `word_processors` serve the last two. `tables` says which tables set
out fields. Then `plain_text` removes page headers, `inline_markup` sees through the markup around
a heading, and `markdown` tidies the text below it. `own_layout` and `rules_block` are the format
of this site's own downloads.
"""
