"""Change the rules of an adopted namespace, so that they can follow IANA's text.

Such a namespace is revised at IANA, which knows nothing of these rules. So a registrar changes
them, with no review, and only in a way that leaves every recorded name valid and distinct.

Throughout, `base` is the Revision whose rules are being changed. It must still be the current one.
"""

from django.urls import reverse

from namespaces.locks import names_lock, registry_lock
from namespaces.long_work import Result, refusable_task
from namespaces.models import Action, Namespace, Revision
from namespaces.names.rekeying.rule_changes import changes_keys, changing_rules
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import require_registrar
from namespaces.workflow.events import record_on_namespace, require_note
from registry.accounts.models import Account
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.grammar import Rules
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.registration import syntax_disagreement

from .versions import republish


def change_rules(
    base: Revision, by: Account, rules: Rules, reason: str, progress: Progress = NO_PROGRESS
) -> None:
    """Publish the current version again with these rules, and give the names their new keys."""
    namespace = _require_allowed(base, by)
    reason = require_note(reason, "Give the reason for changing the rules.")
    _require_sound(base, rules)
    if not changes_keys(namespace, rules):
        with registry_lock():
            _publish(base, by, rules, reason)
        return
    # The names' equivalence keys may change. Trying the rules on every name and preparing the new
    # keys can take long, so both are done before the locks are taken. `switch` then puts the new
    # keys in force, in the same transaction as the rules.
    with changing_rules(namespace.nid, rules, progress) as change:
        if findings := list(change.trial.findings()):
            raise Refused(findings[0].message, findings)
        change.prepare()
        with registry_lock(), names_lock(namespace.nid):
            _publish(base, by, rules, reason)
            change.switch()


@refusable_task("change_adopted_rules", "Changing a namespace’s rules")
def change_rules_task(
    progress: Progress, base: int, by: int, rules: dict[str, object], note: str, back: str
) -> Result:
    """Run `change_rules` as a job, and return the page and the messages to show next.

    `base` and `by` are primary keys here. If the change is refused, the job's page links to the URL
    `back`.
    """
    revision = Revision.objects.get(pk=base)
    wanted = Rules.from_dict(rules)
    namespace = revision.namespace
    # A job that is killed runs again, and its first run may already have published the rules.
    is_done = namespace.current != revision and (namespace.rules_in_force or Rules()) == wanted
    if not is_done:
        change_rules(revision, Account.objects.get(pk=by), wanted, note, progress)
    page = reverse("version-corrections", args=[namespace.nid, revision.version])
    return {"page": page, "messages": [["success", "The new rules are in force."]]}


def _require_allowed(base: Revision, by: Account) -> Namespace:
    """Return the namespace, read afresh. Refuse unless this person may change its rules now."""
    require_registrar(by)
    namespace = base.namespace
    namespace.refresh_from_db()
    if not namespace.adopted:
        raise NotAllowed("Only the rules of an adopted namespace are changed in this way.")
    if namespace.current_id != base.pk:
        raise Stale("Its text or its rules have just changed, so nothing was done. Try again.")
    return namespace


def _require_sound(base: Revision, rules: Rules) -> None:
    """Refuse rules that change nothing, have errors, or disagree with IANA's Syntax."""
    if rules == Rules.from_dict(base.rules):
        raise Refused("These are the rules that are in force.")
    findings = check_rules(rules, base.namespace.nid)
    if disagreement := syntax_disagreement(base.template, rules):
        findings.append(disagreement.finding)
    if errors := [each for each in findings if each.is_error]:
        raise Refused(errors[0].message, errors, errors[0].field or "")


def _publish(base: Revision, by: Account, rules: Rules, reason: str) -> None:
    """Check again, now that the caller holds the lock, and publish the rules as a correction."""
    namespace = _require_allowed(base, by)
    republish(base, rules=rules.as_dict() if rules else {}, reason=reason)
    record_on_namespace(namespace, Action.CHANGE_RULES, by, reason)
