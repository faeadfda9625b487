"""End the hold that follows a restore, once a registrar has said which numbers come next.

A backup lacks the numbers that the site gave out after it was made: informal NIDs such as urn-9,
and the serial numbers in names that it generated ("minted"). So a restored site is held: it gives
out nothing new, because it might use a number twice. The page in admin and the `resume` command
both call `resume`.

A branch "mints by sequence" if its pattern for new names, `Branch.mint`, contains {sequence} or a
form with a width, such as {sequence:3}.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from namespaces.holds import current_hold
from namespaces.locks import names_lock, registry_lock
from namespaces.models import Action, Branch, Event, Hold
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.mint_patterns import LARGEST_NUMBER
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor

from .requests.publishing import next_informal_number
from .skipping import BranchSequence

NOT_HELD = "This site is not held, so there is nothing to resume."
# A restore also undoes these things, which people must repair by hand. The page and the command
# both show this list.
REMINDERS = (
    "Repeat every later takedown now. Text that was redacted or withheld since is public again.",
    "Repeat every later change of rights: accounts that were locked or closed, and roles and "
    "branches that were taken away.",
    "Names that were withdrawn or moved since lead to their old addresses again. Have the "
    "maintainers repeat those changes.",
    "Namespaces, versions, branches and names that were added since are missing. They can be "
    "entered again only after you resume, and until they are, they are free. So first tell the "
    "experts and maintainers to approve no request for one, and have each branch that is First "
    "Come First Served changed to another policy until its lost names are back.",
)


class Counter(NamedTuple):
    """One series of numbers that the site gives out."""

    label: str
    next_number: int  # as far as the site knows

    def require_allowed(self, number: int) -> None:
        """Refuse a number that the registrar may not choose as the next one."""
        if number < self.next_number:
            raise Refused(
                f"{self.label} cannot be below {self.next_number}, which the site has reached."
            )
        if number > LARGEST_NUMBER:
            raise Refused(f"{self.label} can have at most 18 digits.")


def resume(
    by: Actor, next_informal: int, next_by_prefix: Mapping[str, int], skip: int | None = None
) -> None:
    """Set the next numbers, and let the site give things out again.

    `next_by_prefix` maps a branch's prefix to its next number. Each branch that is not listed
    there skips `skip` numbers.
    """
    by.require_registrar()
    nids = Branch.objects.order_by().values_list("namespace__nid", flat=True).distinct()
    # Without the names lock, someone who is minting could read a branch's old number, then find
    # that the hold has ended, and so use that number.
    with registry_lock(), names_lock(*nids):
        hold = required_hold()
        informal_counter().require_allowed(next_informal)
        for prefix, number in _checked_numbers(next_by_prefix, skip).items():
            # `sequence_paused` stops a branch from minting until its next number is confirmed. An
            # earlier restore may have set it, and the registrar has now confirmed the number.
            Branch.objects.filter(prefix=prefix).update(next_number=number, sequence_paused=False)
        hold.ended = timezone.now()
        hold.next_informal = next_informal
        hold.save()
        detail = f"The backup was of {hold.backup_time}. The next informal number: {next_informal}."
        Event.objects.create(actor=by.account, action=Action.RESUME, detail=detail)


def required_hold() -> Hold:
    """Return the current hold, or refuse if the site is not held."""
    hold = current_hold()
    if hold is None:
        raise Stale(NOT_HELD)
    return hold


def informal_counter() -> Counter:
    return Counter("The next informal number", next_informal_number())


def sequence_counters() -> dict[str, Counter]:
    """Return a counter, keyed by prefix, for each branch that mints by sequence or once did."""
    return {prefix: _counter_of(sequence) for prefix, sequence in _branch_sequences()}


def _checked_numbers(given: Mapping[str, int], skip: int | None) -> dict[str, int]:
    """Return the checked next number of every sequence, by its branch's prefix."""
    sequences = dict(_branch_sequences())
    for prefix in given:
        if prefix not in sequences:
            raise Refused(f"{prefix} does not mint by sequence.")
    numbers = {}
    for prefix, sequence in sequences.items():
        counter = _counter_of(sequence)
        if prefix in given:
            numbers[prefix] = given[prefix]
        elif skip is not None:
            numbers[prefix] = sequence.number_after(skip)
        else:
            raise Refused(f"{counter.label} is missing. Give it, or say how many numbers to skip.")
        counter.require_allowed(numbers[prefix])
    return numbers


def _branch_sequences() -> Iterator[tuple[str, BranchSequence]]:
    """Yield the prefix and the BranchSequence of each branch that mints by sequence or once did.

    A BranchSequence works out the branch's next number, after skipping a given count of numbers.
    """
    # A `next_number` above 1 shows that a branch once minted by sequence.
    counting = Branch.objects.filter(Q(mint__contains="{sequence") | Q(next_number__gt=1))
    snapshot_of = cache(NamespaceSnapshot.read)  # Read each namespace's rules and branches once.
    for branch in counting.select_related("namespace"):
        yield branch.prefix, BranchSequence(snapshot_of(branch.namespace.nid), branch)


def _counter_of(sequence: BranchSequence) -> Counter:
    return Counter(f"The next number of {sequence.branch.prefix}", sequence.number_after(skip=0))
