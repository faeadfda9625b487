"""The titles of the "causes" by which a load's report groups its rows, by their codes.

A cause is an outcome, a piece of advice about a good row, or the reason why a row is refused.
"""

from namespaces.names.writing.doubts import DOUBTS

# What will happen to a good row.
OUTCOMES = {
    "new-public": "New public names, which can never be deleted",
    "withdrawal": "Names that will be withdrawn",
    "erasure": "Names that will lose a value",
    "change": "Names that will change",
    "new-reserved": "New reserved names",
}
# Signs that a name is wrong, although it will be written. DOUBTS are the likely typing errors,
# which are only warnings if the user has allowed them, and are otherwise refusals.
_WARNINGS = {"nss-advice": "Names that go against their namespace’s advice", **DOUBTS}
# Lesser advice, which mostly says how a cell was corrected.
_REMARKS = {
    "successor-unrecorded": "Successors that are not recorded",
    "column-ignored": "Cells that are left out",
    "urn-unwrapped": "Names that are taken out of a link",
    "urn-encoded": "Names whose letters are percent-encoded",
    "url-space": "Addresses with a space",
}
ADVICE = _WARNINGS | _REMARKS
# Why a row is refused.
REFUSALS = {
    **DOUBTS,
    "urn-syntax": "Not a URN",
    "urn-missing": "No URN",
    "nonconforming": "Not valid in the namespace",
    "branch-grammar": "Against the branch’s grammar",
    "outside-token": "Outside this branch",
    "not-yours": "In someone else’s branch",
    "duplicate": "Rows that clash",
    "exists": "Already recorded, with other details",
    "not-recorded": "Not recorded",
    "withdrawn": "Names that have been withdrawn",
    "state-invalid": "An unknown state",
    "state-change": "A state that the name cannot get",
    "reason-missing": "Withdrawn with no reason",
    "not-withdrawn": "A reason for a name that is not withdrawn",
    "too-long": "Too long",
    "too-many-cells": "More cells than headings",
    "not-assigned": "Details that a reserved name cannot have",
    "standing-invalid": "An unknown standing",
    "successor-invalid": "A bad successor",
    "nid-unregistered": "In a namespace that is not registered",
    "no-branch": "In no branch",
    "urn-component": "A name followed by ? or #",
    "too-many-urls": "Too many addresses",
    "url-loop": "An address that leads back to its name",
    "url-invalid": "A bad address",
    "date-invalid": "A bad date",
    "value-invalid": "A value that does not fit its column",
    "value-missing": "A required value is missing",
    "row-hidden": "Hidden rows",
    "column-hidden": "A value in a hidden column",
    "cell-error": "A cell with an error",
    "cell-format": "A cell whose format cannot be read",
    "cell-struck": "A cell that is struck through",
    "cell-unchecked": "A cell that is still to be checked",
    "state-missing": "Rows whose state is in a heading",
    "encoding-unknown": "A letter that only the file’s encoding could tell",
    "link-formula": "A link that a formula works out",
}
# The order in which the causes of good rows are shown.
GRAVEST_FIRST = [
    *_WARNINGS,
    "new-public",
    "withdrawal",
    "erasure",
    *_REMARKS,
    "change",
    "new-reserved",
]
