"""Write a namespace's rules as the last section of a downloaded template, and read them back.

The section is laid out for people to read:

  Machine-Readable Rules:

     Grammar, in ABNF (RFC 5234):

        nss = 1*DIGIT

It must also read back exactly. So a line that plain text would not keep, such as one that ends in a
space, is written as JSON.

Three kinds of rule are lists of "steps": `validators`, `advice` and `equivalence`. A step names a
built-in test or transformation, and the part of the NSS that it applies to.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from urnkit import grammar
from urnkit.grammar import Advice, Resolver, Rules, Step
from urnkit.registration.template.text import clean_text, indent_of, storable

from .line_writer import INDENT

RULES_HEADING = "Machine-Readable Rules:"
_PREFACE = (
    "This section is not a field of the RFC 8141 template. It gives the",
    "namespace's rules in a form that software can apply.",
)
_STEP_FORM = ", as a name, a part of the NSS and any argument:"
# The label of each entry in the section. A key is an attribute of Rules, or a kind of resolver.
_LABEL_BY_KEY = {
    "abnf": "Grammar, in ABNF (RFC 5234):",
    "examples": "Examples of valid names:",
    "counterexamples": "Counterexamples, which are not valid:",
    "validators": f"Tests that a name must pass{_STEP_FORM}",
    "advice": f"Tests that only warn{_STEP_FORM}",
    "equivalence": f"Rules for URN-equivalence{_STEP_FORM}",
    "url": "Resolver, as a URL made from the parts of a name:",
    "rfc2169": "Resolver, as the address of an RFC 2169 service:",
}
_KEY_BY_LABEL = {label: key for key, label in _LABEL_BY_KEY.items()}
# This line is written if the grammar ends in a newline, which would otherwise be lost on reading.
_END_OF_GRAMMAR = "(End of the grammar.)"
# For each list of steps, the built-in tests or transformations by name. Each has a `description`.
_BUILTIN_STEPS: dict[str, Mapping[str, Any]] = {
    "validators": grammar.VALIDATORS,
    "advice": grammar.ADVICE_TESTS,
    "equivalence": grammar.TRANSFORMS,
}


def write_rules(rules: Rules) -> str:
    """Return the section, heading and all."""
    entries = {
        "abnf": _grammar_lines(rules.abnf),
        "examples": list(map(_quoted_if_needed, rules.examples)),
        "counterexamples": list(map(_quoted_if_needed, rules.counterexamples)),
        # The three lists of steps
        **{key: list(_step_lines(key, getattr(rules, key))) for key in _BUILTIN_STEPS},
    }
    if rules.resolver:
        entries[rules.resolver.kind] = [_quoted_if_needed(rules.resolver.template)]
    lines = list(_PREFACE)
    for key, entry in entries.items():
        if entry:
            lines += ["", _LABEL_BY_KEY[key], "", *_indented(entry)]
        if key == "abnf" and rules.abnf.endswith("\n"):
            lines += ["", _END_OF_GRAMMAR]
    return "\n".join([RULES_HEADING, "", *_indented(lines)])


def _indented(lines: list[str]) -> list[str]:
    return [INDENT + line if line else "" for line in lines]


def _quoted_if_needed(text: str) -> str:
    """Return the text as it is if it would be read back unchanged, or else as a JSON string."""
    if text and text.isprintable() and text == text.strip() and not text.startswith('"'):
        return text
    return json.dumps(text)


def _grammar_lines(abnf: str) -> list[str]:
    if not abnf:
        return []
    lines = abnf.removesuffix("\n").split("\n")
    # Reading removes any indent that all the lines share. To keep such an indent, quote every line.
    starts_at_margin = any(line and not line.startswith(" ") for line in lines)
    written = []
    for index, line in enumerate(lines):
        is_inner = 0 < index < len(lines) - 1
        if starts_at_margin and _survives_as_text(line, is_inner):
            written.append(line)
        else:
            written.append(json.dumps(line))
    return written


def _survives_as_text(line: str, is_inner: bool) -> bool:
    """Whether a line of a grammar reads back as it is."""
    if not line:
        return is_inner  # Reading drops the blank lines at each end.
    return line.isprintable() and line == line.rstrip() and not line.startswith('"')


def _step_lines(key: str, steps: Iterable[Step | Advice]) -> Iterator[str]:
    """Yield each step as a user would type it, or else as JSON, with its description below.

    `key` is "validators", "advice" or "equivalence". An Advice is a Step with a warning's message.
    """
    for step in steps:
        # Write the step in the form that users type, and check that it parses to the same step.
        only_this_step: dict[str, Any] = {key: (step,)}
        typed = grammar.rules_as_typed(Rules(**only_this_step))[key]
        reread, _ = grammar.read_typed_rules({key: typed})
        reads_back = getattr(reread, key) == (step,)
        if reads_back and _quoted_if_needed(typed) == typed:
            yield typed
        else:
            yield json.dumps(step.as_dict())
        name = step.step.name if isinstance(step, Advice) else step.name
        if known := _BUILTIN_STEPS[key].get(name):
            yield f"{INDENT}({known.description})"


def read_rules(body: list[str]) -> Rules:
    """Read the lines under the heading, or raise ValueError with the cause."""
    # `entries` is like {"abnf": ["nss = 1*DIGIT"], "examples": ["urn:sheets:1"]}.
    entries, final_newline = _split_entries(body)

    def lines_of(key: str) -> list[str]:
        return [line.strip() for line in entries.get(key, ()) if line]

    def items(key: str) -> tuple[str, ...]:
        return tuple(_unquoted(line) for line in lines_of(key))

    def steps(key: str) -> tuple[Any, ...]:
        return tuple(step for line in lines_of(key) for step in _read_step(key, line))

    resolvers = (Resolver(kind, text) for kind in grammar.RESOLVER_KINDS for text in items(kind))
    return Rules(
        abnf="\n".join(map(_unquoted, entries.get("abnf", ()))) + final_newline,
        examples=items("examples"),
        counterexamples=items("counterexamples"),
        resolver=next(resolvers, None),
        validators=steps("validators"),
        advice=steps("advice"),
        equivalence=steps("equivalence"),
    )


def _split_entries(body: list[str]) -> tuple[dict[str, list[str]], str]:
    """Split the section at its labels.

    Return the lines of each entry by its key, and the text to add to the end of the grammar. That
    is a newline if the section has the line _END_OF_GRAMMAR, and otherwise "".
    """
    lines_by_key: dict[str, list[str]] = {}
    current: list[str] | None = None
    final_newline = ""
    for line in clean_text("\n".join(body)).split("\n"):
        if line in _KEY_BY_LABEL and _KEY_BY_LABEL[line] not in lines_by_key:
            current = []
            lines_by_key[_KEY_BY_LABEL[line]] = current
        elif line == _END_OF_GRAMMAR:
            final_newline = "\n"
        elif current is not None and (not line or indent_of(line)):
            current.append(line)
        elif line and line not in _PREFACE:
            raise ValueError(f"“{line.strip()[:60]}” is not one of this section's own lines.")
    entries = {key: clean_text("\n".join(lines)).split("\n") for key, lines in lines_by_key.items()}
    return entries, final_newline


def _unquoted(line: str) -> str:
    return str(_from_json(line)) if line.startswith('"') else line


def _from_json(line: str) -> object:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        raise ValueError(f"“{line[:60]}” starts as JSON does, but is not JSON.") from None
    # JSON's escapes can produce a lone surrogate or a NUL, which a database would refuse. Dumping
    # the value finds them however deeply they are nested. A NUL is dumped as \u0000, and escaped
    # backslashes are removed first so that they are not mistaken for the start of one.
    text = json.dumps(value, ensure_ascii=False)
    if storable(text) != text or "\\u0000" in text.replace("\\\\", ""):
        raise ValueError(f"“{line[:60]}” holds a character that cannot be stored.")
    return value


def _read_step(key: str, line: str) -> tuple[Step | Advice, ...]:
    """Return the step on a line as a tuple of one, or () if the line is a step's description."""
    if line.startswith("("):
        return ()
    if line.startswith("{"):
        step_class = Advice if key == "advice" else Step
        return (step_class.from_dict(_from_json(line)),)
    rules, faults = grammar.read_typed_rules({key: line})
    if faults:
        _, _, cause = faults[0].message.partition(": ")  # Drop the "Line 1: " at its start.
        raise ValueError(f"“{line[:60]}”: {cause}")
    return tuple(getattr(rules, key))
