"""Write a namespace's rules and Syntax text for a registrant who knows no ABNF.

The registrant types a pattern such as `urn:bridge:{country}:{number}`, or pastes example names.
Either becomes a Design, which lists the parts of a name and what each holds.

- `design` defines that class, and `contents` lists what a part can hold.
- `pattern` reads a design from a pattern, and `proposal` guesses one from example names.
- `write_rules` turns a design into rules, and `write_syntax` into prose.
- `trial_names` makes up examples and counterexamples.
- `merge` puts all this into a draft, and keeps what the registrant wrote by hand.
- `read_back` recovers the design from rules that the builder wrote.
"""

from .contents import CONTENTS, LEADING_ZEROS, SCHEMES
from .design import MOST_PARTS, Design, DesignError, Part, read_length, read_values, write_length
from .merge import Built, build, is_handwritten, own_examples, pattern_in
from .pattern import read_pattern, write_pattern
from .proposal import guess_contents, propose, read_names
from .read_back import read_back
from .trial_names import confusions
