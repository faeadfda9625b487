"""Decide what one row does: it creates a name, updates one, changes nothing, or is refused.

By this point, a WritePlanner has found the row's branch and checked the writer's rights. It calls
`for_new` or `for_recorded`. Each compares the row's fields (`given`) with the stored ones (`old`),
applies the rules for states, and returns a PlannedWrite or raises BadRow. Nothing is stored here.

`given`, `old` and `changes` are all dictionaries of a name's fields, such as:

    {"state": "assigned", "title": "Map", "urls": ["https://example.org/1"], "fields": {"c7": "A"}}

"fields" has the values in the branch's extra columns. BLANK has the defaults for a new name.
A stored name also has "depositor_id", which is the repository that owns it or None, and "deposits",
which says which depositor gave which address: [{"url": "https://example.org/1", "by": 7}].

`keyed` is the row, the name's equivalence key, and any reason why the namespace's rules refuse the
name. `depositor` is None if a maintainer writes the row. `moves` are the rules that rewrite old
addresses after a repository has moved. A method that takes `warnings` adds to that list.

`options.move` is set only if the write is itself a move of addresses. Its rows then change nothing
but those addresses.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from namespaces.models import Branch, Depositor
from namespaces.models.name_fields import BLANK, TOMBSTONE
from namespaces.names.addresses import as_uri, resolved_here
from namespaces.names.grammars import Grammars
from namespaces.names.reading.lookup import KnownName
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused, SiteHeld
from urnkit.grammar.matching.matcher import Matcher

from .column_values import BranchColumns
from .deposits import NOTHING_YET, Addresses
from .doubts import doubt_about
from .move_rules import NO_RULES, BranchMoveRules, MoveRules
from .moved_deposits import after_move
from .owners import taken_over
from .plans import CREATED, UNCHANGED, UPDATED, PlannedWrite, WriteOptions
from .problems import BadRow, RowWarning
from .rows import KeyedRow, key_and_fault, read_name
from .storage import Record

_ALLOWED_STATE_CHANGES = (("reserved", "assigned"), ("assigned", "withdrawn"))


class BranchPlanner:
    """Plans the rows of one write that lie in one branch."""

    def __init__(
        self, snapshot: NamespaceSnapshot, branch: Branch, options: WriteOptions, today: str
    ) -> None:
        self.snapshot = snapshot
        self.branch = branch
        self.options = options
        self.today = today
        self.grammars = Grammars(snapshot.branches.enclosing(branch.prefix))
        self.columns = BranchColumns(branch, options)

    @cached_property
    def _all_move_rules(self) -> BranchMoveRules:
        return BranchMoveRules(self.branch)

    def moves_at(self, key: str, depositor: Depositor | None) -> MoveRules:
        return self._all_move_rules.at(key, depositor) if self.snapshot.has_move_rules else NO_RULES

    def for_new(self, keyed: KeyedRow, given: Record, depositor: Depositor | None) -> PlannedWrite:
        """Plan a name that is not recorded yet."""
        if self.options.only_update:
            raise BadRow("not-recorded", f"{keyed.row.urn} is not recorded, so it is not updated.")
        if self.branch.awaits_list and not self.options.from_file:
            message = (
                f"{self.branch} has changed hands, and takes no new names until a maintainer has "
                "uploaded its list and confirmed that."
            )
            raise BadRow("list-not-loaded", message)
        self._require_may_give_out(keyed)
        warnings: list[RowWarning] = []
        values = BLANK | self._with_addresses(keyed.key, given, NOTHING_YET, depositor, warnings)
        if depositor:
            values["depositor_id"] = depositor.pk
        values["fields"] = (
            self.columns.values_after(given["fields"], {}, warnings) if "fields" in given else {}
        )
        if "assigned" not in values:  # This field is the day of assignment.
            # An imported name was assigned earlier, on a day that is not known.
            is_assigned_now = values["state"] != "reserved" and not self.options.from_file
            values["assigned"] = self.today if is_assigned_now else ""
        if values["state"] == "withdrawn":
            values["standing"] = ""
        self._require_consistent(keyed, values, changes=values)  # Every value is new.
        return PlannedWrite(
            keyed, CREATED, values, advice=warnings, branch=self.branch, depositor=depositor
        )

    def for_recorded(
        self,
        keyed: KeyedRow,
        given: Record,
        known: KnownName,
        old: Record,
        depositor: Depositor | None = None,
    ) -> PlannedWrite:
        """Plan a row whose name is recorded already, with the values `old`."""
        warnings: list[RowWarning] = []
        changes = self._changed_fields(known.key, given, old, depositor, warnings)
        if not changes:
            return PlannedWrite(keyed, UNCHANGED, {}, known, advice=warnings)
        self._require_may_change(keyed, known, changes, depositor)
        if "state" in changes and known.state == "reserved":  # The name is being assigned.
            self._require_may_give_out(keyed)
            changes["assigned"] = changes.get("assigned") or self.today
        self._require_consistent(keyed, old | changes, changes, old["fields"])
        replaced = {key: old[key] for key in ("state", *changes)}
        return PlannedWrite(
            keyed, UPDATED, changes, known, replaced, warnings, self.branch, depositor=depositor
        )

    def _changed_fields(
        self,
        key: str,
        given: Record,
        old: Record,
        depositor: Depositor | None,
        warnings: list[RowWarning],
    ) -> Record:
        """Return the new value of each field that the row would change."""
        takeover: Record = {}  # the new "depositor_id" and "deposits", if the name changes owner
        if not self.options.update:
            # The writer means to create this name, so a missing field counts as empty. Otherwise a
            # row with only a URN would be "unchanged" for any existing name, and its writer would
            # never learn that the name is taken.
            given = BLANK | given
        elif not self.options.move:
            # A depositor with the setting `takes_over` becomes the owner of a name that has none.
            moves = self.moves_at(key, depositor)
            takeover = taken_over(depositor, old, moves, given.get("urls", ()))
        old_after_takeover = old | takeover
        from_row = self._with_addresses(key, given, old_after_takeover, depositor, warnings)
        new = takeover | from_row
        if "fields" in new:
            new["fields"] = self.columns.values_after(new["fields"], old["fields"], warnings)
        if new.get("state", old["state"]) == "withdrawn":
            new["standing"] = ""
        changes = {field: value for field, value in new.items() if old[field] != value}
        # A stored address that only lacks its percent-encoding is the same address.
        if "urls" in changes and changes["urls"] == list(map(as_uri, old["urls"])):
            del changes["urls"]
        return changes

    def _with_addresses(
        self,
        key: str,
        given: Record,
        old: Record,
        depositor: Depositor | None,
        warnings: list[RowWarning],
    ) -> Record:
        """Return `given` with all the addresses that the name will have, whoever gave them.

        If a repository gives {"urls": [R]} and a maintainer has given M, the result has
        "urls": [R, M], and "deposits", which records that R is the repository's.
        """
        moves = self.moves_at(key, depositor)
        if self.options.move:
            return after_move(Addresses(old, depositor, moves), self.options.move)
        if self.options.undoes:  # The row has the exact lists to put back.
            return given
        if moves is not NO_RULES and not depositor:
            # A maintainer's addresses are never rewritten, but one that looks old gets a warning.
            added = [url for url in given.get("urls", ()) if url not in old["urls"]]
            warnings += moves.warnings(added)
        # If the name has no deposits and gets none, the row's addresses replace the stored ones.
        # Otherwise they are merged with other writers'.
        has_deposits = bool(depositor or old["deposits"] or self.options.priorities)
        if "remove_urls" in given or (has_deposits and "urls" in given):
            addresses = Addresses(old, depositor, moves)
            given = given | addresses.after(given, self.options.priorities, warnings)
            given.pop("remove_urls", None)
        return given

    def _require_may_give_out(self, keyed: KeyedRow) -> None:
        """Raise BadRow unless the name can be created or assigned now."""
        row, key, fault = keyed
        try:
            self.snapshot.require_takes_names()
        except SiteHeld:
            # The whole site is paused after a restore. As a BadRow, this would make an import or a
            # harvest skip the row and go on.
            raise
        except Refused as refusal:
            raise BadRow("namespace-obsolete", str(refusal)) from None
        if fault:
            message = f"{row.urn} is no longer valid, so it cannot be assigned. {fault}"
            raise BadRow("nonconforming", message)
        if self.grammars.matchers:  # This branch, or one around it, has a grammar of its own.
            grammar_fault = self.grammars.fault(row.urn, key)
            if grammar_fault:
                raise BadRow("branch-grammar", grammar_fault)
        # A "doubt" is a sign that the name is mistyped. For a requested name, the request's pages
        # have already shown it to the applicant and to whoever approves.
        if self.options.allow_doubtful or self.options.on_request:
            return
        if doubt := doubt_about(row.urn, key, self.branch.prefix):
            message = f"{doubt.message} If it is meant, {self.options.how_to_allow}."
            raise BadRow(doubt.code, message)

    def _require_may_change(
        self, keyed: KeyedRow, known: KnownName, changes: Record, depositor: Depositor | None
    ) -> None:
        """Raise BadRow unless this writer may make these changes to a name in its state."""
        urn = keyed.row.urn
        state = changes.get("state", known.state)
        spelt = "" if known.urn == urn else f", as {known.urn}"
        if known.state == "withdrawn":
            if self.options.undoes:
                return
            # A maintainer may still change a withdrawn name's reason and successor.
            is_only_tombstone = changes.keys() <= {field.key for field in TOMBSTONE}
            if is_only_tombstone and self.options.update and not depositor:
                return
            message = f"{urn} has been withdrawn{spelt}, and a name is never given out again."
            raise BadRow("withdrawn", message)
        # "deposits" is only bookkeeping about the addresses, and not a field that writers give.
        differing = [field for field in changes if field != "deposits"]
        if not self.options.update:
            raise BadRow(
                "exists",
                f"{urn} is already {known.state}{spelt}, with other values for: "
                f"{', '.join(differing) or 'urls'}. Choose another name, or update that one.",
            )
        if depositor and depositor.is_archive and set(differing) - {"urls"}:
            message = f"“{depositor}” is an archive, so it can change only its own addresses."
            raise BadRow("not-yours", message)
        if state != known.state and (known.state, state) not in _ALLOWED_STATE_CHANGES:
            message = f"{urn} is {known.state}, so it cannot become {state}."
            raise BadRow("state-change", message, "state")

    def _require_consistent(
        self, keyed: KeyedRow, values: Record, changes: Record, old_columns: Mapping[str, Any] = {}
    ) -> None:
        """Raise BadRow unless the name's values after the write fit its state and its branch.

        `values` has every field after the write, and `changes` only the fields that change.
        `old_columns` has the name's earlier values in the branch's own columns.
        """
        state = values["state"]
        if state == "withdrawn" and not values["reason"]:
            message = "A withdrawn name needs a reason."
            if self.options.from_file:
                message += (
                    " Give the file a column of reasons, or give one reason for the whole file."
                )
            raise BadRow("reason-missing", message, "reason")
        if state != "withdrawn" and values["reason"]:
            raise BadRow("not-withdrawn", "Only a withdrawn name has a reason.", "state")
        if state == "reserved" and (
            values["assigned"] or values["standing"] or values["successor"]
        ):
            message = "A reserved name has no day of assignment, no standing and no successor."
            raise BadRow("not-assigned", message, "state")
        if state == "assigned":
            for column in self.columns.required:
                # A value is needed when a name becomes assigned, and cannot be erased later. But a
                # name that is older than the requirement can be edited without one.
                is_needed = "state" in changes or column.key in old_columns
                if is_needed and column.key not in values["fields"]:
                    raise BadRow("value-missing", f"“{column}” is required.", column.key)
        for url in changes.get("urls", ()):
            resolved_urn = resolved_here(url)  # the URN in a link to this site's own resolver
            if resolved_urn and self._key_of(resolved_urn) == keyed.key:
                message = f"{url} is this name’s own link, and would lead back to itself for ever."
                raise BadRow("url-loop", message, "urls")

    def _key_of(self, text: str) -> str:
        try:
            nid, urn = read_name(text, "urls")
        except BadRow:
            return ""
        return key_and_fault(urn, nid, self.snapshot.matcher)[0]


def advice_on(urn: str, matcher: Matcher, key: str = "", prefix: str = "") -> Iterator[RowWarning]:
    """Yield each sign that a valid name is not the one that was meant."""
    if doubt := doubt_about(urn, key, prefix):
        yield doubt
    if matcher.has_advice:
        nss = urn.split(":", 2)[2]
        for fault in matcher.advice(nss, matcher.spans(nss) or []):
            yield RowWarning(fault.code, f"{urn} is valid, but: {fault.message}")
