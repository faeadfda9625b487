"""Add, change, stop and remove a branch's depositors.

This module checks and saves the depositors' settings. The harvests themselves are in
namespaces/harvesting.

A depositor is a repository, which creates names, or an archive, which only adds the addresses of
its copies to existing names. Either kind writes through an `account`, or has a harvested `source`.

A "preview" is a harvest that writes nothing, which a maintainer reads before starting a depositor.
A depositor's `description` is how the branch's history shows it, and is "" while it is stopped.
"""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Branch, Depositor, HistoryAction, HistoryEntry, SourceFormat
from namespaces.names.history import entry_for
from namespaces.names.writing.problems import BadRow
from namespaces.names.writing.values import read_addresses
from namespaces.refusals import Conflict, Refused, Stale
from namespaces.rights import Actor
from registry.accounts.models import Account
from urnkit.registration import one_line
from urnkit.urn import limits

MOST_DEPOSITORS = 500  # in one branch
# The delay leaves the operator time for a dry run.
FIRST_HARVEST_AFTER = datetime.timedelta(hours=1)
# The query parameters of OAI-PMH, the protocol by which most repositories are harvested.
_OAI_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")


def add_depositor(branch: Branch, by: Actor, **settings: Any) -> Depositor:
    """Save a new depositor. `settings` are fields of Depositor."""
    with names_lock(branch.namespace.nid):
        branch.refresh_from_db()
        by.require_maintains(branch)
        if branch.depositors.count() >= MOST_DEPOSITORS:
            raise Refused(f"A branch is limited to {MOST_DEPOSITORS} depositors.")
        depositor = Depositor(branch=branch, **settings)
        _tidy(depositor)
        depositor.due = timezone.now() + FIRST_HARVEST_AFTER
        _save(depositor, by, "")
    return depositor


def change_depositor(depositor: Depositor, by: Actor, **settings: Any) -> None:
    """Change a depositor's settings, which are fields of Depositor.

    If that changes what a harvest would take, harvesting stops until there is a new preview.
    """
    with locked_depositor(depositor, by):
        before = depositor.description
        old_terms = depositor.terms  # the settings that decide what a harvest takes
        vars(depositor).update(settings)
        _tidy(depositor)
        if depositor.terms != old_terms:
            # Forget the previews, how far the source has been read, and any problem with it.
            depositor.runs.filter(is_preview=True).delete()
            depositor.mark = None
            depositor.position = {}
            depositor.trouble = ""
            if depositor.is_harvested:
                depositor.is_active = False
                # Nobody writes for a harvested depositor, so remove its account and invitations.
                depositor.account = None
                depositor.invitations.all().delete()
        _save(depositor, by, before)


def set_active(depositor: Depositor, by: Actor, is_active: bool) -> None:
    """Stop a depositor, or start it again. The names and addresses that it has given stay."""
    with locked_depositor(depositor, by):
        before = depositor.description
        depositor.is_active = is_active
        depositor.trouble = ""
        depositor.due = timezone.now()
        if not is_active:
            depositor.runs.filter(is_preview=True).delete()
        _save(depositor, by, before)


def remove_depositor(depositor: Depositor, by: Actor) -> None:
    """Delete a depositor, unless the history of some name refers to it."""
    with locked_depositor(depositor, by):
        written = HistoryEntry.objects.filter(namespace=depositor.branch.namespace_id)
        if written.filter(depositor=depositor).exists():
            raise Refused(f"“{depositor}” has given names or addresses, so it can only be stopped.")
        # Handing a name over stores the changes {"depositor_id": [old, new]}, so index 1 is the
        # name's new depositor.
        if written.filter(changes__depositor_id__1=depositor.pk).exists():
            raise Refused(f"“{depositor}” has been handed names, so it can only be stopped.")
        set_active(depositor, by, False)
        depositor.harvested.all().delete()  # the rows that remember which names its source gave
        Depositor.objects.filter(pk=depositor.pk).delete()


def add_account(depositor: Depositor, by: Account, account: Account) -> None:
    """Let an account write for a depositor, once its owner has accepted the invitation."""
    with locked_depositor(depositor, Actor(by)):
        depositor.account = account
        _tidy(depositor)
        depositor.save()


def stop_all(branch: Branch, by: Actor) -> None:
    """Stop the depositors that a branch's former maintainers added. The caller holds the lock."""
    for depositor in branch.depositors.all():
        before = depositor.description
        depositor.is_active = False
        depositor.invitations.all().delete()
        depositor.runs.filter(is_preview=True).delete()
        _save(depositor, by, before)


@contextmanager
def locked_depositor(depositor: Depositor, by: Actor) -> Iterator[None]:
    """Take the lock, read the depositor afresh, and require a maintainer of its branch."""
    with names_lock(depositor.branch.namespace.nid):
        try:
            depositor.refresh_from_db()
        except Depositor.DoesNotExist:
            raise Stale("This depositor has been removed since you opened the page.") from None
        by.require_maintains(Branch.objects.get(pk=depositor.branch_id))
        yield


def _save(depositor: Depositor, by: Actor, before: str) -> None:
    """Save a depositor, with a history entry if its description is no longer `before`."""
    depositor.save()
    if before != depositor.description:
        changes = {"depositor": [before, depositor.description]}
        entry_for(depositor.branch, by, HistoryAction.UPDATED, changes).save()


def _tidy(depositor: Depositor) -> None:
    """Put a depositor's settings in their normal form, or refuse them."""
    others = depositor.branch.depositors.exclude(pk=depositor.pk)
    title = depositor.title = one_line(depositor.title)
    if not 0 < len(title) <= limits.TITLE_LENGTH:
        raise Refused(f"Give a title of up to {limits.TITLE_LENGTH} characters.", field="title")
    if title.casefold() in map(str.casefold, others.values_list("title", flat=True)):
        raise Conflict(f"The branch has a depositor “{title}” already.", field="title")
    if depositor.account and (same := others.filter(account=depositor.account).first()):
        raise Conflict(f"That account writes for “{same}” in this branch already.")
    # With `takes_over`, a name that the maintainers recorded becomes the depositor's own as soon as
    # the depositor writes to it.
    if depositor.is_archive and depositor.takes_over:
        raise Refused("An archive has no names of its own, so it takes none over.")
    # `starts` are the URL prefixes with which the depositor's addresses must begin.
    depositor.starts = _addresses(depositor.starts, "starts")
    if any("*" in start for start in depositor.starts):
        raise Refused("Give each URL prefix with no “*”.", field="starts")
    if depositor.is_recent_only and not depositor.source:
        raise Refused(
            "Only a harvested repository can be marked as listing only recent records.",
            field="is_recent_only",
        )
    if depositor.source or depositor.format or depositor.set_spec:
        _tidy_source(depositor)
        what_is_read = {
            key: getattr(depositor, key) for key in ("source", "format", "set_spec", "starts")
        }
        if same := others.filter(**what_is_read, is_archive=depositor.is_archive).first():
            raise Conflict(f"“{same}” has the same source already.", field="source")


def _tidy_source(depositor: Depositor) -> None:
    """Normalise or refuse the settings for harvesting: the URL, the format and the OAI-PMH set."""
    if not depositor.source:
        raise Refused("Give the URL to harvest, such as an OAI-PMH base URL.", field="source")
    if depositor.format not in SourceFormat.values:
        formats = ", ".join(SourceFormat.values)
        raise Refused(f"Choose the source’s format: {formats}.", field="format")
    try:
        address = urlsplit(_addresses([depositor.source], "source")[0])._replace(fragment="")
    except ValueError:
        raise Refused("That address has no valid host.", field="source") from None
    if "@" in address.netloc:
        raise Refused("Give an address with no user or password in it.", field="source")
    depositor.set_spec = depositor.set_spec.strip()
    # MAPPING is the Swedish format: one XML file that lists names with their addresses. Every other
    # format is read over OAI-PMH, in which a "set" selects a part of the repository's records.
    uses_oai_pmh = depositor.format != SourceFormat.MAPPING
    if uses_oai_pmh:
        # People often paste a whole request, such as …/oai?verb=ListRecords&set=maps. Take the set
        # from it, and remove the OAI-PMH parameters to get the base URL.
        pairs = parse_qsl(address.query, keep_blank_values=True)
        depositor.set_spec = depositor.set_spec or dict(pairs).get("set", "")
        other_pairs = [(key, value) for key, value in pairs if key not in _OAI_ARGUMENTS]
        if other_pairs != pairs:
            address = address._replace(query=urlencode(other_pairs))
    elif depositor.set_spec:
        raise Refused("The Swedish file has no sets, so leave the set out.", field="set_spec")
    # A set's name has no spaces or control characters, and a limited length.
    if not re.fullmatch(rf"[^\s\x00-\x1f]{{0,{limits.TITLE_LENGTH}}}", depositor.set_spec):
        raise Refused("Give the set’s setSpec, which has no spaces.", field="set_spec")
    depositor.source = address.geturl()


def _addresses(texts: list[str], field: str) -> list[str]:
    try:
        return read_addresses(texts, field)
    except BadRow as fault:
        raise Refused(fault.message, field=field) from None
