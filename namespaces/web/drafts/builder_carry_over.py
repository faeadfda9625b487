"""Carry a person's choices in the rules builder over to a pattern that may have changed.

A pattern such as urn:bridge:{country}:{number} has the parts "country" and "number". A part's
`Choices` are the values of its small form, such as {"name": "number", "holds": "digits", …}. The
builder guesses them from the example names, and the person can then change them.

When the pattern is edited, the person's own choices are kept, even if their part was renamed. The
guesses are made afresh.
"""

from collections.abc import Sequence

from urnkit.grammar.builder import Part

from .builder_parts import (
    Choices,
    are_alike,
    choices_of,
    is_chosen,
    renamings,
    typed_text,
)


class CarriedChoices:
    """The choices to show for the parts that the page already had.

    The constructor does all the work. Afterwards:

    - `by_part` has the choices for each such part, by the part's name.
    - `has_new_parts` says whether some part has a guess that the person has not seen yet.
    - `notes` has a message for each part that was renamed or dropped.
    """

    def __init__(
        self,
        parts: Sequence[Part],
        sent: dict[str, Choices],
        *,
        is_proposal: bool,
        is_same_pattern: bool,
    ) -> None:
        """`parts` are the pattern's now, and `sent` has the page's choices, by their part's name.

        `is_proposal` means that the builder has just made the whole pattern from the examples, and
        `is_same_pattern` that the person has not edited it.
        """
        self.is_proposal = is_proposal
        self.is_same_pattern = is_same_pattern
        self.by_part: dict[str, Choices] = {}
        self.has_new_parts = False
        self.notes: list[str] = []
        names = [part.name for part in parts]
        # Map each part's name to the name under which the page sent its choices.
        sent_as = {name: name for name in names if name in sent}
        sent_as |= renamings([*sent], names)
        for part in parts:
            if part.name in sent_as:
                self._carry_over(part, sent[sent_as[part.name]])
            else:
                self.has_new_parts = True
        self._note_lost_text(sent)

    def _carry_over(self, part: Part, choices: Choices) -> None:
        """Give a part the choices that the page sent, or a new guess if those are outdated."""
        if self._still_apply(choices, part):
            self.by_part[part.name] = choices
            old_name = choices["name"]
            if old_name != part.name:
                self.notes.append(f"The part “{part.name}” has what you chose for “{old_name}”.")
            return
        guess = choices_of(part, is_guess=True)
        if not are_alike(guess, choices):
            self.has_new_parts = True
        if not self.is_proposal:
            # Keep the box “It can be left out” as it was sent, and as it was shown before that.
            guess |= {key: choices[key] for key in ("optional", "was_optional")}
        self.by_part[part.name] = guess

    def _still_apply(self, choices: Choices, part: Part) -> bool:
        if not self.is_proposal:
            # A person's own choices always apply, but a guess only while the pattern is unchanged.
            return self.is_same_pattern or is_chosen(choices)
        # A new proposal starts afresh, but must not lose a list or a length that the person typed.
        if typed_text(choices):
            return True
        # Their other choices apply only if the proposal has a part of the same name.
        return part.name == choices["name"] and is_chosen(choices)

    def _note_lost_text(self, sent: dict[str, Choices]) -> None:
        """Show the person any list or length that they had typed for a part that is gone."""
        # Choices that were carried over still have their old "name", and a guess has none.
        carried_over = {choices.get("name") for choices in self.by_part.values()}
        for name, choices in sent.items():
            if name not in carried_over and (text := typed_text(choices)):
                self.notes.append(f"The part “{name}” is gone. You had typed this for it: {text}")
