"""Turn a local namespace into IANA's entry, once IANA has registered that same namespace.

When an import finds that IANA lists a NID which is also registered here, it stores IANA's data as
an `IanaEntry`. A registrar compares the two, and adopts the entry if they are the same namespace.
"""

from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import (
    Action,
    ChangeAction,
    CorrectionRequest,
    IanaEntry,
    Kind,
    Namespace,
    Origin,
    Request,
)
from namespaces.refusals import Refused
from namespaces.rights import require_registrar
from namespaces.workflow.events import record_on_namespace, require_note
from registry.accounts.models import Account

from .correction_requests import close_correction
from .iana_entries import ImportedText
from .iana_texts import import_text, versions_ahead
from .versions import record_change

NOW_IANAS = "The namespace is now IANA’s, so ask IANA for this correction."


def adopt(namespace: Namespace, by: Account, reason: str) -> None:
    """Give the namespace IANA's dates, references and text.

    It keeps its rules, branches, maintainers and names.
    """
    with registry_lock():
        require_registrar(by)
        namespace.refresh_from_db()
        if obstacle := why_not_adopt(namespace):
            raise Refused(obstacle)
        reason = require_note(reason, "Say how you know that it is the same namespace.")
        entry = IanaEntry.objects.get(namespace=namespace)
        for asked in namespace.correction_requests.open():
            close_correction(asked, by, CorrectionRequest.Outcome.DECLINED, NOW_IANAS)

        detail = f"It had been local since {namespace.registered}. {reason}"
        namespace.origin = Origin.IANA
        namespace.conflict = ""  # Remove the page's warning that IANA lists the same NID.
        namespace.adopted = namespace.updated = timezone.now().date()
        # IANA numbers the versions afresh, so remember how far this site's numbers are ahead.
        namespace.versions_ahead = versions_ahead(namespace, entry.version)
        for key in ("registered", "references", "template_url", "index_date"):
            setattr(namespace, key, getattr(entry, key))
        namespace.save()
        record_change(namespace, ChangeAction.ADOPTED)
        record_on_namespace(namespace, Action.ADOPT, by, detail)
        if entry.document:  # This is empty if the import found no complete template.
            text = ImportedText(entry.template, entry.title, entry.document, entry.rfc)
            import_text(namespace, text, is_older_index=False)
        entry.delete()


def why_not_adopt(namespace: Namespace) -> str:
    """Return why a namespace cannot be adopted now, or ""."""
    if not namespace.is_local:
        return f"“{namespace}” is already IANA’s entry."
    if namespace.kind != Kind.FORMAL:
        return "IANA picks its own informal numbers, so only a formal NID can be adopted."
    if not IanaEntry.objects.filter(namespace=namespace).exists():
        return (
            f"No import has stored an entry of IANA’s for “{namespace}”. Have the operator run "
            "`urn-registry import_iana --download`."
        )
    if revision := Request.objects.open().filter(revises=namespace).first():
        return (
            f"Request {revision.pk} is revising “{namespace}”, and could not be registered "
            "afterwards. Have it registered, rejected or withdrawn first."
        )
    return ""
