"""Read what the prose of a template's Syntax field says about the ABNF that stands in it.

The prose may define a rule in words, or show that the grammar covers only a piece of the NSS. The
checks of the ABNF ask about this first, so that they do not report a fault that the prose explains.

A `Language` is a compiled grammar. Its `grammar` has the ABNF rules by their lower-case names, and
`start` is the rule that names are matched against.
"""

import re
from itertools import islice

from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.tokens import split_lines
from urnkit.grammar.abnf.tree import references, roots
from urnkit.grammar.matching.compiler import Language

_IN_SAME_SENTENCE = r"(?:[^.]|\.\S)"  # any character, except a full stop that ends a sentence
_CITATION = r"(?:\bRFC|\bISO\b|\[\w|https?:)"
# Matches what follows a rule's name where the prose explains that rule.
_EXPLANATION = re.compile(
    # "<x> is the …"
    r"> (?:is|are) "
    # "x and y are defined in RFC …"
    rf"|{_IN_SAME_SENTENCE}{{0,160}}?\b(?:defined|specified|described|see|from)\b"
    rf"{_IN_SAME_SENTENCE}{{0,60}}?{_CITATION}"
)
# Matches what follows a rule's name in "<x> consists of …", unless the sentence cites an RFC.
_OWN_MEANING = re.compile(r"[>}`\"”]? (?:is|are|consists?|contains?|holds?) (?![^.]{0,160}RFC)")
_MENTIONS_READ = 20  # only the first mentions of each rule in the prose are examined


def prose_in(text: str) -> str:
    """Return the words around the ABNF in a text, on one line."""
    abnf_lines = {number for number, _ in find_abnf_lines(text)}
    others = (line for number, line in enumerate(split_lines(text), 1) if number not in abnf_lines)
    return " ".join(word for line in others for word in line.split())


def prose_defines(name: str, prose: str) -> bool:
    """Return whether the prose explains the rule of this name, or cites a document that does."""
    mentions = islice(re.finditer(_whole_word_pattern(name), prose), _MENTIONS_READ)
    return any(_EXPLANATION.match(prose, mention.end()) for mention in mentions)


def is_fragment(language: Language, prose: str) -> bool:
    """Return whether the grammar seems to describe only a piece of the NSS.

    That is so if the prose shows the start rule inside a longer NSS, as in `urn:x:params:<name>`,
    or if the grammar has several rules that no other uses.
    """
    if language.says_what_it_describes:  # The start rule is called NSS, or begins with "urn:".
        return False
    start_rule = re.compile(_whole_word_pattern(language.start.name), re.IGNORECASE)
    for word in prose.split():
        _, scheme, rest = word.lower().partition("urn:")
        nss = rest.partition(":")[2]
        if scheme and start_rule.search(nss):
            rest_of_nss = start_rule.sub("", nss, count=1)
            if re.search(r"\w", rest_of_nss):
                return True
    return len(roots(language.grammar)) > 1


def redefined_in_words(language: Language, prose: str) -> str:
    """Return the name of a standard rule to which the prose gives a meaning of its own, or "".

    For example, the grammar uses `segment` without defining it, so RFC 3986's rule applies. But the
    prose says "<segment> consists of digits".
    """
    used = (each.name for rule in language.grammar.values() for each in references(rule.body))
    for name in dict.fromkeys(used):
        # A name in capitals, such as DIGIT, is taken to have its standard meaning.
        if name.lower() not in language.grammar and not name.isupper():
            mentions = islice(re.finditer(_whole_word_pattern(name), prose), _MENTIONS_READ)
            if any(_OWN_MEANING.match(prose, mention.end()) for mention in mentions):
                return name
    return ""


def _whole_word_pattern(name: str) -> str:
    """Return a pattern that matches the name as a whole word.

    The test of the preceding character is written after the name, because `re` searches much faster
    for a pattern that starts with fixed text.
    """
    name = re.escape(name[:80])
    return rf"{name}(?<![\w-]{name})(?![\w-])"
