"""Turn an uploaded file or a paste into plain lines, whatever its format.

`decode` is the entry point. It recognises the format, and returns a `source.SourceText`.

  One module for each format  asciidoc, docx, html, kramdown, odt, xml2rfc, and mail for e-mails
  Input for those modules     encodings, archive, elements, html_tags, xml_text
  Helpers of a single format  asciidoc_inline, docx_runs, docx_styles, mail_body
  Their shared output         line_writer, table_writer, tables, word_processors
  Later tidying of the lines  plain_text, inline_markup, markdown
  This site's own downloads   own_layout, rules_block

We read Word, ODT and HTML ourselves, because the converters pandoc and mammoth include a Word
document's hidden text in their output.
"""
