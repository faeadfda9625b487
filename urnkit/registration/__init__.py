"""The registration template of Appendix A: read, write, lint and compare. Needs no Django.

A file goes in, and Templates with findings come out. `formats` turns the file into plain lines,
`reading` finds the fields of `template` in them, and `lint` judges what they say. `writing` is
the way back to text, with a namespace's rules if it has any. `for_iana` writes the file that is
sent to IANA, which `plain_prose` rids of Markdown and `wrapping` fits to the page.
"""

from .for_iana import write_for_iana
from .formats.source import UnreadableDocument
from .lint.check_syntax import filled_syntax, syntax_disagreement, with_cited_grammar
from .lint.check_template import lint_reading, lint_template
from .lint.mentioned_urns import example_urns
from .reading.document import Reading, read_document
from .template.fields import LABELS, PLACEHOLDER_NID, TEXT_FIELDS, Template
from .template.placeholders import fill_placeholder, is_unwritten, says_nothing
from .template.text import clean_text, one_line
from .template.word_diff import diff_words
from .writing import write_template
