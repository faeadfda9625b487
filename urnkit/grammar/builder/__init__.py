"""Write a namespace's rules and Syntax text for a registrant who knows no ABNF.

The registrant types a pattern such as `urn:bridge:{country}:{number}`, or pastes example names.
Either becomes a Design, which lists the parts of a name and what each holds.

- `design` defines that class, and `contents` lists what a part can hold.
- `pattern` reads a design from a pattern, and `guessing` fills in what its parts hold.
- `example_names` reads pasted names, and `proposal` makes a design from them.
- `narrowest_content` finds what one part holds, for both `guessing` and `proposal`.
- `typed_answers` reads the registrant's choices, `optional_parts` adds or removes brackets, and
  `faults` finds the choices that cannot work.
- `write_rules` turns a design into rules, and `write_syntax` into prose.
- `trial_names` makes up examples and counterexamples.
- `merge` puts all this into a draft, and keeps what the registrant wrote by hand.
- `read_back` recovers the design from rules that the builder wrote.
"""

from .contents import CONTENTS, LEADING_ZEROS, SCHEMES
from .design import MOST_PARTS, Design, DesignError, Part
from .example_names import read_names
from .faults import faults_of
from .guessing import guess_contents
from .merge import Built, build, is_handwritten, own_examples, pattern_in
from .optional_parts import with_optional, with_required
from .pattern import read_pattern, write_pattern
from .proposal import propose
from .read_back import read_back
from .trial_names import confusions
from .typed_answers import read_length, read_values, write_length
