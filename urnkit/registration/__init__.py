"""Read, write, lint and compare the registration template of RFC 8141, Appendix A.

An uploaded file passes through three stages:

  formats  turns the file into plain lines, whatever its format
  reading  finds each template in those lines, and splits it into fields
  lint     reports what is wrong or missing in the fields

`template` defines the Template that all three share. `writing` turns a Template back into text,
and `for_iana` writes the version that is sent to IANA, with help from `plain_prose` and `wrapping`.
"""

from .for_iana import write_for_iana
from .formats.source import UnreadableDocument
from .lint.check_syntax import filled_syntax, syntax_disagreement
from .lint.check_template import lint_reading, lint_template
from .lint.copy_cited_grammar import with_cited_grammar
from .lint.mentioned_urns import example_urns
from .reading.document import Reading, read_document
from .template.fields import LABELS, PLACEHOLDER_NID, TEXT_FIELDS, Template
from .template.placeholders import fill_placeholder, is_unwritten, says_nothing
from .template.text import clean_text, one_line
from .template.word_diff import diff_words
from .writing import write_template
