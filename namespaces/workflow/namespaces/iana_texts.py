"""Publish a text from IANA as a version of a namespace, unless it is known or outdated.

A text is a template, together with the document that it was read from: an RFC, or a template file
on IANA's site. Its `rfc` is the RFC's number, or None for a template file. An RFC is "partial" if
it gives only the fields that it replaces.

A text is published as a Revision, whose `source` is then like "RFC 4198" or "template file". The
`source` of a Revision that was written on this site is "".

IANA's index is its list of namespaces, which cites the texts. `is_older_index` says that a newer
index has already been imported for this namespace.
"""

from dataclasses import replace
from typing import Any

from django.utils import timezone

from namespaces.models import Action, ChangeAction, Namespace, Revision
from namespaces.workflow.events import record_on_namespace
from urnkit.grammar import Rules
from urnkit.registration import LABELS, Template, syntax_disagreement

from .iana_entries import RFC_SOURCE, ImportedText, ImportReportLine, ImportResult
from .versions import publish, record_change

# The import's report mentions any of these fields that could not be read from a document.
_ESSENTIAL_FIELDS = ("date", "registrant", "syntax", "assignment")


def import_text(
    namespace: Namespace, text: ImportedText, is_older_index: bool
) -> ImportReportLine | None:
    """Publish the text, and return the line for the import's report. The caller holds the lock.

    Return None if the text has been imported before.
    """
    current = namespace.current
    # A text that states no version counts as the current version.
    version = current.version if current else 1
    if text.template.version:
        # A namespace that began as a local one has higher version numbers than IANA gives it.
        version = text.template.version + (namespace.versions_ahead or 0)
    template = replace(text.template, nid=namespace.nid, version=version)
    if _was_seen(namespace, text, template):
        return None
    if reason := _why_not_publish(current, text, version, is_older_index):
        return ImportReportLine(namespace.nid, ImportResult.SKIPPED, reason)
    return _publish_text(namespace, text, template, version)


def _was_seen(namespace: Namespace, text: ImportedText, template: Template) -> bool:
    """Return whether this document, or the template in it, has been imported before."""
    # A later release may parse the same document differently. Comparing the documents too keeps
    # that from being published as a correction.
    return any(
        revision.source_text == text.document or revision.template == template
        for revision in namespace.revisions.filter(source=text.source)
    )


def _why_not_publish(
    current: Revision | None, text: ImportedText, version: int, is_older_index: bool
) -> str:
    """Return why the text must not replace the current one, or "" if it may.

    An RFC never replaces a template file, and a lower version never replaces a higher one.
    """
    if current is None:
        if text.rfc and not text.template.syntax:
            return f"{text.source} replaces only some fields, and the version before is not on file"
        return ""
    current_was_written_here = not current.source
    current_is_rfc = current.source.startswith(RFC_SOURCE)
    current_is_template_file = not current_was_written_here and not current_is_rfc
    if text.rfc and current_is_template_file:
        return f"the template file on file outranks {text.source}"
    if version < current.version:
        theirs, ours = map(current.namespace.version_at_iana, (version, current.version))
        return f"{text.source} has version {theirs}, older than version {ours} on file"
    if current_was_written_here:  # After an adoption, any complete text of IANA's replaces ours.
        return f"{text.source} replaces only some of IANA's fields" if text.is_partial else ""
    if version > current.version:
        return ""
    # The versions are equal, so the sources decide.
    if current_is_rfc:
        if not text.rfc:  # A template file replaces an RFC.
            return ""
        if text.rfc < int(current.source.removeprefix(RFC_SOURCE)):
            return f"{text.source} is older than {current.source} on file"
    if is_older_index:
        return "the text differs, but comes with an older index than the text on file"
    return ""


def _publish_text(
    namespace: Namespace, text: ImportedText, template: Template, version: int
) -> ImportReportLine:
    """Publish `template`, which is the text's template with this site's NID and version number."""
    current = namespace.current
    detail = f"version {version} from {text.source}"  # for the report
    if current and text.is_partial:  # Take the fields that it lacks from the current version.
        given = {field: value for field, value in template.texts().items() if value}
        template = Template.from_texts(
            current.texts() | given, nid=template.nid, version=version, date=template.date
        )
        detail += f", laid over version {current.version}"
    if absent := [LABELS[key] for key in _ESSENTIAL_FIELDS if not getattr(template, key)]:
        detail += f", with no readable {' or '.join(absent)}"
    inherited: dict[str, Any] = {}
    if current and namespace.adopted:  # It keeps the rules that it was given here.
        namespace.updated = timezone.now().date()
        inherited = {"rules": current.rules}
        if version == current.version:
            inherited["round"] = current.round
    title = _title_of_new_version(namespace, text)
    # A namespace with a description ships with this program, and so does its title. That title is
    # better than a document's, so the namespace keeps it.
    if not namespace.description:
        namespace.title = title
    namespace.save(update_fields=["title", "updated"])
    revision = publish(
        namespace,
        template,
        title=title,
        source=text.source,
        source_text=text.document,
        **inherited,
    )
    result, action = _kind_of_change(current, revision)
    record_change(namespace, action, version)
    if namespace.adopted:
        if disagreement := disagreement_with_rules(template, Rules.from_dict(revision.rules)):
            detail += f". {disagreement}"
        record_on_namespace(namespace, Action.IMPORT, None, detail[0].upper() + detail[1:])
    return ImportReportLine(namespace.nid, result, detail)


def _title_of_new_version(namespace: Namespace, text: ImportedText) -> str:
    # A partial RFC only amends the current version, and an adopted namespace got its title here.
    if namespace.current and (text.is_partial or namespace.adopted):
        return namespace.title
    return text.title or namespace.title


def _kind_of_change(old: Revision | None, new: Revision) -> tuple[ImportResult, ChangeAction]:
    """Return what the import's report calls this change, and what the list of changes calls it."""
    if old is None:
        return ImportResult.ADDED, ChangeAction.UPDATED
    if new.correction > 0:  # This version already had a text.
        return ImportResult.CORRECTED, ChangeAction.CORRECTED
    return ImportResult.REVISED, ChangeAction.REVISED


def disagreement_with_rules(template: Template, rules: Rules) -> str:
    """Return in words how IANA's Syntax departs from the rules that are kept here, or ""."""
    found = syntax_disagreement(template, rules)
    if found is None or not found.finding.is_error:
        return ""
    return (
        f"IANA’s Syntax and the rules here differ on “{found.finding.example}”. The rules stay in "
        "force until a registrar changes them."
    )


def versions_ahead(namespace: Namespace, ianas_version: int | None) -> int:
    """Return by how much the version numbers of a namespace that was local exceed IANA's.

    IANA starts at 1, however many versions there were here. If our version 3 becomes IANA's version
    1, this is 2, and IANA's version 2 will be stored as version 4.
    """
    ours = namespace.current.version if namespace.current else 1
    return max(ours - (ianas_version or 1), 0)
