"""Template tags and filters, available in every template.

Functions of other modules are registered first. The rest are defined here, grouped by subject.
"""

import datetime
import textwrap
from collections.abc import Mapping
from typing import Any

from django import template
from django.conf import settings
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.timesince import timesince

from namespaces.holds import why_held
from namespaces.models import Branch, Comment, CorrectionRequest, Markup, Namespace, Request
from namespaces.models.name import page_of_name
from namespaces.rights import Actor
from namespaces.workflow import asked_but_unchanged
from namespaces.workflow.requests.review_queue import requests_waiting_for
from registry.accounts.current_user import account_of
from registry.accounts.models import Account
from registry.jobs import process
from registry.jobs.models import Job
from registry.outbox.models import Message
from urnkit.grammar import (
    RULE_LABELS,
    TRANSFORMS,
    VALIDATORS,
    Rules,
    Step,
    rules_as_typed,
)
from urnkit.registration import LABELS, Template, diff_words
from urnkit.urn.display import printable

from .branch_tabs import tabs_of
from .discussion.threads import (
    Thread,
    compare_with,
    load_threads,
    note_what_the_draft_has,
    thread_starts,
)
from .markup.markdown_to_html import document_to_html, markdown_to_html
from .markup.text_to_html import linkify, text_to_html
from .names import changes_in, month_or_year, own_value
from .namespaces import curl_for_namespace, registrant_summary
from .patterns import usage_of_draft, usage_of_namespace
from .requests.review_figures import review_figures
from .verdicts import is_only_well_formed, locator, mark_fault, meant_urn, near_urns

register = template.Library()
register.filter(text_to_html)
register.filter(registrant_summary)
register.filter(linkify)
register.filter(printable)
register.filter(page_of_name)
register.filter(is_only_well_formed)
register.filter(locator)
register.filter(own_value)
register.filter(month_or_year)
register.filter(changes_in)
register.filter(markdown_to_html)
register.filter(document_to_html)
register.filter(mark_fault)
register.filter(meant_urn)
register.filter(near_urns)
register.simple_tag(curl_for_namespace)
register.simple_tag(usage_of_draft)
register.simple_tag(usage_of_namespace)
register.simple_tag(review_figures)
register.simple_tag(asked_but_unchanged)
register.simple_tag(why_held)


# The site and its accounts


@register.simple_tag
def site_name() -> str:
    return settings.SITE_NAME


@register.simple_tag
def site_url() -> str:
    return settings.SITE_URL


@register.simple_tag
def site_contact() -> str:
    return settings.CONTACT_ADDRESS


@register.simple_tag
def site_is_new() -> bool:
    """Return whether the site has neither a branch nor a request yet."""
    return not (Branch.objects.exists() or Request.objects.exists())


@register.simple_tag
def identity_provider() -> str:
    """Return the name of the institution through which people can sign in, if there is one."""
    return str(settings.OIDC.get("name", ""))


@register.simple_tag
def links_in_force(account: Any) -> list[Any]:
    """Return an account's links to the site's identity provider, ignoring any former provider."""
    address = settings.OIDC["settings"]["server_url"]
    return list(account.socialaccount_set.filter(extra_data__provider=address))


# What waits for experts and registrars


@register.simple_tag
def workload(account: Account) -> dict[str, int]:
    """Count what waits for an expert or a registrar."""
    unsent_mail = Message.objects.exclude(last_error="").count() if account.is_registrar else 0
    waiting = requests_waiting_for(account)
    corrections = CorrectionRequest.objects.open().count() if account.is_registrar else 0
    count = waiting.count() + corrections
    return {"requests": count, "overdue": waiting.overdue().count(), "stuck_mail": unsent_mail}


@register.simple_tag
def state_of_jobs() -> dict[str, int]:
    return {"failed": Job.objects.exclude(error="").count(), "has_runner": process.is_running()}


@register.simple_tag
def waiting_corrections() -> list[CorrectionRequest]:
    return list(CorrectionRequest.objects.open().select_related("applicant", "namespace")[:50])


@register.simple_tag
def adoptable_namespaces() -> list[Namespace]:
    """Return the namespaces that were registered here and now have an entry at IANA too."""
    return list(Namespace.objects.filter(iana_entry__isnull=False)[:50])


@register.simple_tag
def orphaned_namespaces() -> list[Namespace]:
    """Return the namespaces that have no active maintainer."""
    return list(Namespace.objects.orphaned()[:50])


@register.simple_tag
def orphaned_branches() -> list[Branch]:
    return list(Branch.objects.orphaned()[:50])


# Branches


@register.inclusion_tag("branches/_head.html", takes_context=True)
def branch_head(context: template.Context, branch: Branch) -> dict[str, Any]:
    """Show the branch's prefix and its tabs. Every page of a branch begins with these."""
    request = context["request"]
    route = request.resolver_match.url_name
    tabs, pages = tabs_of(branch, Actor(account_of(request)), route)
    return {
        "branch": branch,
        "tabs": tabs,
        "pages": pages,  # the links under the current tab
        "is_register": route == "branch",  # whether this page is the branch's list of names
        "maintains": context.get("maintains"),
    }


@register.filter
def branch_page(prefix: str) -> str:
    return Branch(prefix=prefix).get_absolute_url()


# Comments on a request


@register.filter
def comment_to_html(comment: Comment) -> SafeString:
    text = comment.public_text or ""
    if not text or comment.markup == Markup.PLAIN:
        return text_to_html(text)
    return format_html('<div class="markdown">{}</div>', markdown_to_html(text))


@register.filter
def suggested_runs(comment: Comment) -> list[tuple[str, str]]:
    """Return a suggestion as a word diff. It is shown whole, since one click accepts all of it."""
    return [*diff_words(comment.public_quote, comment.public_suggestion or "")]


@register.simple_tag(takes_context=True)
def draft_threads(
    context: template.Context, req: Request, remarks: list[Comment], field: str
) -> list[Thread]:
    """Return the threads about one field of the draft's form, compared with the draft.

    `remarks` are the comments that start the threads. The form calls this tag for every field, so
    the first call loads all the threads, and later calls reuse them.
    """
    # This dictionary lasts as long as the page is being rendered, so it serves as a cache.
    page: Any = context.render_context.dicts[0]
    if remarks and "draft_threads" not in page:
        threads, _ = load_threads(thread_starts(req).filter(comment__in=remarks))
        compare_with(threads, req.draft)
        note_what_the_draft_has(threads, req)
        page["draft_threads"] = threads
    return [each for each in page.get("draft_threads", []) if field in each.comment.fields]


# Templates and rules


@register.filter
def field_label(key: str) -> str:
    return LABELS.get(key) or RULE_LABELS.get(key) or key.replace("_", " ").capitalize()


@register.filter
def sections(document: Template) -> list[tuple[str, str, str]]:
    """The key, label and text of each field that is filled in."""
    return [(key, LABELS[key], text) for key, text in document.texts().items() if text]


@register.filter
def rule_sections(rules: Rules) -> list[tuple[str, str]]:
    """Return the label and text of the grammar, examples and counterexamples that are filled in."""
    typed = rules_as_typed(rules)
    keys = ("abnf", "examples", "counterexamples")
    return [(RULE_LABELS[key], typed[key]) for key in keys if typed[key]]


@register.filter
def explained_steps(rules: Rules) -> list[tuple[str, list[tuple[Step, str]]]]:
    """Return the rules' validators and their equivalence steps, as up to two groups.

    A group is its label and a list of (step, description).
    """
    catalogues: dict[str, Mapping[str, Any]] = {"validators": VALIDATORS, "equivalence": TRANSFORMS}
    groups = []
    for key, known in catalogues.items():
        if steps := getattr(rules, key):
            # A draft's preview may name a step that does not exist.
            described = [
                (step, known[step.name].description) for step in steps if step.name in known
            ]
            groups.append((RULE_LABELS[key], described))
    return groups


@register.filter
def cite_section(section: str) -> str:
    """Return the full citation for a section of RFC 8141: "5.1" gives "RFC 8141 §5.1".

    Apart from that RFC's "Appendix A", a text with a space already names its document, so it is
    returned as it is.
    """
    if section == "Appendix A":
        return "RFC 8141, Appendix A"
    if not section or " " in section:
        return section
    return f"RFC 8141 §{section}"


# General filters


@register.filter
def blockquote(text: str) -> str:
    """Begin each line with "> ", so that in a mail a person's words cannot pass for the site's."""
    return textwrap.indent(text, "> ", lambda line: True)


@register.filter
def time_since(since: datetime.datetime) -> str:
    is_recent = timezone.now() - since < datetime.timedelta(minutes=1)
    return "under a minute" if is_recent else timesince(since, depth=1)


@register.filter
def is_web_address(url: str | None) -> bool:
    return (url or "").lower().startswith(("http://", "https://"))


@register.filter
def pairs(mapping: dict[str, Any]) -> list[tuple[str, Any]]:
    """Return a mapping's items.

    In a template, `mapping.items` would give the wrong thing if a user had named a key "items".
    """
    return list(mapping.items())
