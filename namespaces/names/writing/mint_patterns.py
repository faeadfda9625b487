"""Make candidate names from a branch's pattern, such as `{year}:{sequence:6}{check}`."""

import re
import secrets
import string
import uuid
from bisect import bisect_left
from functools import partial
from itertools import product

from django.utils import timezone

from namespaces.models import Branch
from namespaces.names.grammars import Grammars
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused

from .problems import BadRow
from .rows import key_and_fault, read_name

PLACEHOLDERS = "{sequence}, {sequence:6}, {random:8}, {uuid}, {year}, {month}, {day} and {check}"
_PLACEHOLDER = re.compile(
    r"\{(sequence(?::[1-9][0-9]?)?|random:[1-9][0-9]?|uuid|year|month|day|check)\}"
)
# The first that the grammar takes is used. With no vowel, none of the first two spells a word.
_RANDOM_ALPHABETS = (
    "23456789bcdfghjkmnpqrstvwxz",
    "23456789BCDFGHJKMNPQRSTVWXZ",
    "0123456789abcdef",
    string.digits,
    "bcdfghjkmnpqrstvwxz",
    "BCDFGHJKMNPQRSTVWXZ",
)
_CHECK_CHARACTERS = string.digits + "X" + string.ascii_uppercase + string.ascii_lowercase + "*"
_TRIAL = 24  # names that are tried with each alphabet
_MOST_INVALID = 100
_MOST_CHILDREN = 200  # that are passed over in one step
LARGEST_NUMBER = 10**18


class Minter:
    """A pattern that has been tried: making one raises Refused unless it yields valid names."""

    def __init__(self, snapshot: NamespaceSnapshot, branch: Branch) -> None:
        self.snapshot, self.branch = snapshot, branch
        self.counts = "{sequence" in branch.mint
        self.last_fault, self.invalid_in_a_row = "", 0
        _check_pattern(branch.mint, snapshot)
        self.grammars = Grammars(snapshot.branches.enclosing(branch.prefix))
        self.alphabet = _RANDOM_ALPHABETS[0]
        passed, first = {}, self.past_children(branch.next_number)
        for self.alphabet in (
            _RANDOM_ALPHABETS if "{random" in branch.mint else _RANDOM_ALPHABETS[:1]
        ):
            self.invalid_in_a_row = 0
            trial = self.candidates(range(first, first + _TRIAL))
            passed[self.alphabet] = sum(each is not None for each in trial)
            if passed[self.alphabet] == _TRIAL:
                break
        self.alphabet = max(passed, key=passed.__getitem__)
        self.invalid_in_a_row = 0
        if not passed[self.alphabet]:
            raise Refused(f"The pattern mints no usable name. {self.last_fault}")

    def candidates(self, numbers: range) -> list[tuple[str, str] | None]:
        """Return for each number a valid name in the branch itself, with its key, or None.

        The list stops short once the numbers have outgrown the rules. `last_fault` says why the
        last None is one.
        """
        valid = []
        for number in numbers:
            valid.append(self._valid_name(number))
            self.invalid_in_a_row = 0 if valid[-1] else self.invalid_in_a_row + 1
            if self.has_run_out:
                break
        self.snapshot.branches.expect([each[1] for each in valid if each])
        return [each and self._if_own(*each) for each in valid]

    def past_children(self, number: int) -> int:
        """Return the first number from this one on whose name does not lie in a child branch."""
        if re.search(r"\{(?:random|uuid).*\{sequence", self.branch.mint) or not self.counts:
            return number
        for _ in range(_MOST_CHILDREN):
            child = self._branch_at(number)
            if child is None or child == self.branch or number > LARGEST_NUMBER:
                break
            # Among numbers of one length, a child's stand together.
            alike = range(number, 10 ** len(str(number)))
            number += bisect_left(alike, True, key=partial(self._is_outside, child))
        return number

    def _is_outside(self, child: Branch, number: int) -> bool:
        return not self._key_at(number).startswith(child.prefix)

    def _branch_at(self, number: int) -> Branch | None:
        return self.snapshot.branches.longest(self._key_at(number))

    def _key_at(self, number: int) -> str:
        found = self._valid_name(number)
        return found[1] if found else ""

    def require_check_applies(self) -> None:
        """Refuse a pattern whose {check} could be any digit."""
        pieces = self._pieces(self.past_children(self.branch.next_number))
        names = (self._judged(digit.join(pieces), False) for digit in "01")
        if pieces[1:] and all(each and not self._has_advice(each[0]) for each in names):
            raise Refused("No check digit applies to these names, so leave {check} out.")

    @property
    def has_run_out(self) -> bool:
        return self.counts and self.invalid_in_a_row > _MOST_INVALID

    def _if_own(self, urn: str, key: str) -> tuple[str, str] | None:
        if (owner := self.snapshot.branches.longest(key)) == self.branch:
            return urn, key
        place = f"in the branch {owner}" if owner else "outside the branch"
        self.last_fault = f"It gives {urn[:200]}. It lies {place}."
        return None

    def _pieces(self, number: int) -> list[str]:
        """Return the name for a number, divided where its check characters go."""
        filled = _PLACEHOLDER.sub(lambda found: self._value(found[1], number), self.branch.mint)
        return (self.branch.spelling + filled).split("{check}")

    def _valid_name(self, number: int) -> tuple[str, str] | None:
        pieces = self._pieces(number)
        checks = product(
            _CHECK_CHARACTERS if len(pieces) == 2 else string.digits, repeat=len(pieces) - 1
        )
        advised = None
        for tried, characters in enumerate(checks):
            text = "".join(
                piece + mark for piece, mark in zip(pieces, (*characters, ""), strict=True)
            )
            found = self._judged(text, is_first=not tried)
            if found and not (characters and self._has_advice(found[0])):
                return found
            advised = advised or found
        return advised

    def _judged(self, text: str, is_first: bool) -> tuple[str, str] | None:
        try:
            nid, urn = read_name(text, "urn")
            key, fault = key_and_fault(urn, nid, self.snapshot.matcher)
            fault = fault or self.grammars.fault(urn, key)
        except BadRow as error:
            fault = error.message
        if fault and is_first:
            self.last_fault = f"It gives {text[:200]}. {fault}"
        return None if fault else (urn, key)

    def _has_advice(self, urn: str) -> bool:
        """Return whether the name gets a warning, as it does where a check digit is only advice."""
        nss, matcher = urn.split(":", 2)[2], self.snapshot.matcher
        return bool(matcher.advice(nss, matcher.spans(nss) or []))

    def _value(self, placeholder: str, number: int) -> str:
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
        return "{check}"


def _check_pattern(pattern: str, snapshot: NamespaceSnapshot) -> None:
    kinds = [found.partition(":")[0] for found in _PLACEHOLDER.findall(pattern)]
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
