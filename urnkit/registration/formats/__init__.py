"""Turn an uploaded file or a paste into plain lines, whatever its format.

`decode` is the entry point. It recognises the format, and returns a `source.SourceText`.

  One module for each format  asciidoc, docx, html, kramdown, odt, xml2rfc, and mail for e-mails
  Input for those modules     encodings, archive, elements, html_tags, xml_text, docx_styles
  Their shared output         line_writer, tables, word_processors
  Later tidying of the lines  plain_text, inline_markup, markdown
  This site's own downloads   own_layout, rules_block

Word, ODT and HTML have our own readers, because pandoc and mammoth give out Word's hidden text.
"""
