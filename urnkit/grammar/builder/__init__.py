"""Write rules for someone who knows no ABNF: a pattern or example names in, Rules and prose out.

`pattern` reads a pattern, or `proposal` finds one in examples. Either gives a `design`, whose
parts each hold one of the `contents`. `write_rules` turns a design into rules, `trial_names` into
names that pass and fail, and `write_syntax` into prose. `read_back` finds the design in such
rules again, and `merge` puts a design among the rules and the text that a draft already has.
"""

from .contents import CONTENTS, LEADING_ZEROS, SCHEMES
from .design import MOST_PARTS, Design, DesignError, Part, read_length, read_values, write_length
from .merge import Built, build, is_handwritten, own_examples, pattern_in
from .pattern import read_pattern, write_pattern
from .proposal import guess_contents, propose, read_names
from .read_back import read_back
from .trial_names import confusions
