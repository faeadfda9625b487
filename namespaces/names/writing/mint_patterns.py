"""Make candidate names from a branch's pattern and a sequence number.

In the branch urn:example:, the pattern `{year}:{sequence:6}` and the number 42 give
urn:example:2026:000042. A candidate counts only if it is valid and lies in the branch itself, not
in a branch within it. `minting` then checks that it is not taken.

The placeholder `{check}` stands for a check digit. It needs no algorithm of its own: each possible
character is tried until the namespace's rules accept the name.
"""

import re
import secrets
import string
import uuid
from bisect import bisect_left
from functools import partial
from itertools import product
from typing import NamedTuple

from django.utils import timezone

from namespaces.models import Branch
from namespaces.names.grammars import Grammars
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused

from .problems import BadRow
from .rows import key_and_fault, read_name

PLACEHOLDERS = "{sequence}, {sequence:6}, {random:8}, {uuid}, {year}, {month}, {day} and {check}"
# Matches any of those. The number after a colon is a length, from 1 to 99.
_PLACEHOLDER = re.compile(
    r"\{(sequence(?::[1-9][0-9]?)?|random:[1-9][0-9]?|uuid|year|month|day|check)\}"
)
# {random} uses the first of these alphabets that suits the namespace's grammar. Most have no
# vowels, so that no word is spelt by chance.
_RANDOM_ALPHABETS = (
    "23456789bcdfghjkmnpqrstvwxz",
    "23456789BCDFGHJKMNPQRSTVWXZ",
    "0123456789abcdef",
    string.digits,
    "bcdfghjkmnpqrstvwxz",
    "BCDFGHJKMNPQRSTVWXZ",
)
_CHECK_CHARACTERS = string.digits + "X" + string.ascii_uppercase + string.ascii_lowercase + "*"
_NAMES_TRIED_PER_ALPHABET = 24
_MOST_INVALID_IN_A_ROW = 100  # After so many, the sequence counts as having run out.
_MOST_CHILDREN_SKIPPED = 200  # in one call of `past_children`
LARGEST_NUMBER = 10**18


class MintCandidate(NamedTuple):
    urn: str
    key: str


class Minter:
    """Makes one branch's candidates. The constructor raises Refused if the pattern gives none.

    `candidates` draws {random} from `alphabet`. As it goes, it counts the invalid names in a row,
    and keeps the reason for the last rejection in `last_fault`, for error messages.
    """

    def __init__(self, snapshot: NamespaceSnapshot, branch: Branch) -> None:
        _require_valid_pattern(branch.mint, snapshot)
        self.snapshot = snapshot
        self.branch = branch
        self.has_sequence = "{sequence" in branch.mint
        # A branch may have a grammar of its own, which narrows the namespace's rules.
        self.grammars = Grammars(snapshot.branches.enclosing(branch.prefix))
        self.last_fault = ""
        self.invalid_in_a_row = 0
        self.alphabet = _RANDOM_ALPHABETS[0]
        self._choose_alphabet()

    def candidates(self, numbers: range) -> list[MintCandidate | None]:
        """Return the candidate for each number, or None where its name is unusable.

        The list stops short once the numbers have grown too long for the namespace's rules.
        """
        names = []
        for number in numbers:
            name = self._name_for_number(number)
            names.append(name)
            self.invalid_in_a_row = 0 if name else self.invalid_in_a_row + 1
            if self.has_run_out:
                break
        # Look up the branches of all these names at once, instead of one by one below.
        self.snapshot.branches.expect([name.key for name in names if name])
        return [self._unless_outside_branch(name) if name else None for name in names]

    @property
    def has_run_out(self) -> bool:
        """Whether the sequence seems to have passed the last number that the rules allow."""
        return self.has_sequence and self.invalid_in_a_row > _MOST_INVALID_IN_A_ROW

    def _unless_outside_branch(self, name: MintCandidate) -> MintCandidate | None:
        owner = self.snapshot.branches.longest(name.key)
        if owner == self.branch:
            return name
        place = f"in the branch {owner}" if owner else "outside the branch"
        self.last_fault = f"It gives {name.urn[:200]}. It lies {place}."
        return None

    def _choose_alphabet(self) -> None:
        """Set `self.alphabet` to the one that gives the most valid names in a short trial.

        Raise Refused if the trial gives no valid name, even for a pattern without {random}.
        """
        alphabets = _RANDOM_ALPHABETS if "{random" in self.branch.mint else (self.alphabet,)
        first = self.past_children(self.branch.next_number)
        valid_counts = {}
        for alphabet in alphabets:
            self.alphabet = alphabet
            trial = self.candidates(range(first, first + _NAMES_TRIED_PER_ALPHABET))
            self.invalid_in_a_row = 0  # A trial does not count towards `has_run_out`.
            valid_counts[alphabet] = sum(candidate is not None for candidate in trial)
            if valid_counts[alphabet] == _NAMES_TRIED_PER_ALPHABET:
                break
        self.alphabet = max(valid_counts, key=lambda alphabet: valid_counts[alphabet])
        if not valid_counts[self.alphabet]:
            raise Refused(f"The pattern mints no usable name. {self.last_fault}")

    def past_children(self, number: int) -> int:
        """Return the first number from this one on whose name does not lie in a child branch.

        With the pattern `{sequence}` and a child whose prefix ends in "12", 1200 gives 1300.
        """
        # If a random part comes before the number, the number does not decide the name's branch.
        random_comes_first = re.search(r"\{(?:random|uuid).*\{sequence", self.branch.mint)
        if random_comes_first or not self.has_sequence:
            return number
        for _ in range(_MOST_CHILDREN_SKIPPED):
            child = self._branch_at(number)
            if child is None or child == self.branch or number > LARGEST_NUMBER:
                break
            # Among numbers of one length, those in the child are consecutive. So `_is_outside` is
            # False and then True along the range, and a binary search counts the numbers to skip.
            same_length = range(number, 10 ** len(str(number)))
            number += bisect_left(same_length, True, key=partial(self._is_outside, child))
        return number

    def _is_outside(self, child: Branch, number: int) -> bool:
        return not self._key_at(number).startswith(child.prefix)

    def _branch_at(self, number: int) -> Branch | None:
        return self.snapshot.branches.longest(self._key_at(number))

    def _key_at(self, number: int) -> str:
        found = self._name_for_number(number)
        return found.key if found else ""

    def require_check_applies(self) -> None:
        """Refuse a pattern with {check} if the namespace's rules accept any digit in that place."""
        pieces = self._fill_and_split(self.past_children(self.branch.next_number))
        if len(pieces) == 1:  # The pattern has no {check}.
            return
        for digit in "01":  # If there is a real check digit, 0 and 1 cannot both be right.
            name = self._read_candidate(digit.join(pieces), keep_fault=False)
            is_digit_wrong = name is None or self._has_warning(name.urn)
            if is_digit_wrong:
                return
        raise Refused("No check digit applies to these names, so leave {check} out.")

    def _fill_and_split(self, number: int) -> list[str]:
        """Fill in the pattern for a number, and return the text split at each {check}.

        In the branch urn:example:, `{sequence}-{check}` and 42 give ["urn:example:42-", ""].
        """
        filled = _PLACEHOLDER.sub(
            lambda found: self._placeholder_text(found[1], number), self.branch.mint
        )
        return (self.branch.spelling + filled).split("{check}")

    def _name_for_number(self, number: int) -> MintCandidate | None:
        """Return a number's name, with check characters that the rules accept, or None.

        Some namespaces only warn about a wrong check digit, so a name with no warning is preferred.
        """
        pieces = self._fill_and_split(number)
        check_count = len(pieces) - 1
        characters = _CHECK_CHARACTERS if check_count == 1 else string.digits
        valid_with_warning = None
        # Try each combination of check characters. With no {check}, the loop runs once.
        for attempt, checks in enumerate(product(characters, repeat=check_count)):
            text = pieces[0]
            for check, piece in zip(checks, pieces[1:], strict=True):
                text += check + piece
            name = self._read_candidate(text, keep_fault=attempt == 0)
            if name is None:
                continue
            if not checks or not self._has_warning(name.urn):
                return name
            if valid_with_warning is None:
                valid_with_warning = name
        return valid_with_warning

    def _read_candidate(self, text: str, keep_fault: bool) -> MintCandidate | None:
        """Return the text as a candidate, or None if it is not a valid name.

        With `keep_fault`, the reason why it is invalid is kept in `last_fault`.
        """
        try:
            nid, urn = read_name(text, "urn")
            key, fault = key_and_fault(urn, nid, self.snapshot.matcher)
            fault = fault or self.grammars.fault(urn, key)
        except BadRow as error:
            fault = error.message
        if fault and keep_fault:
            self.last_fault = f"It gives {text[:200]}. {fault}"
        return None if fault else MintCandidate(urn, key)

    def _has_warning(self, urn: str) -> bool:
        """Return whether the namespace's rules warn about this name, although it is valid."""
        nss, matcher = urn.split(":", 2)[2], self.snapshot.matcher
        return bool(matcher.advice(nss, matcher.spans(nss) or []))

    def _placeholder_text(self, placeholder: str, number: int) -> str:
        kind, _, size = placeholder.partition(":")
        match kind:
            case "sequence":
                return str(number).zfill(int(size or 0))
            case "random":
                return "".join(secrets.choice(self.alphabet) for _ in range(int(size)))
            case "uuid":
                return str(uuid.uuid4())
            case "year" | "month" | "day":
                return str(getattr(timezone.now(), kind)).zfill(2)
        return "{check}"  # It is left in place, for `_name_for_number` to fill in.


def _require_valid_pattern(pattern: str, snapshot: NamespaceSnapshot) -> None:
    kinds = [found.partition(":")[0] for found in _PLACEHOLDER.findall(pattern)]
    # Once the placeholders are removed, any "{word}" or single brace that is left is a mistake.
    if stray := re.search(r"\{[^{}]*\}|[{}]", _PLACEHOLDER.sub("", pattern)):
        raise Refused(f"“{stray[0]}” is not a placeholder. Those on offer are {PLACEHOLDERS}.")
    if not {"sequence", "random", "uuid"} & set(kinds):
        raise Refused(
            "The pattern would give the same name each time. Add {sequence}, {random:8} or {uuid}."
        )
    if kinds.count("check") > 2:
        raise Refused("A pattern can have at most two check characters.")
    if "check" in kinds and not (snapshot.rules.validators or snapshot.rules.advice):
        raise Refused(f"“{snapshot.nid}” has no validator, so {{check}} has nothing to work out.")
