"""A complete template for a made-up namespace, which the site's guide shows as an example."""

import datetime

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.presenting.view_shortcuts import text_file
from urnkit.grammar import Resolver, Rules
from urnkit.grammar.builder import Design, Part, build
from urnkit.registration import Template, write_template

NID = "footbridge"
TITLE = "Footbridges and their inspections"
# The structure of a name, as the rules builder describes it: {country}:{number}[:{inspected}]
# `lead` is the fixed text before a part, and square brackets enclose what is optional.
DESIGN = Design(
    (
        Part("country", holds="country", case_counts=False),
        Part("number", lead=":", holds="checked", least=6, most=6),  # ends in a check digit
        Part("inspected", lead="[:", holds="date"),
    ),
    tail="]",
)
EXAMPLES = ("urn:footbridge:NL:407106", "urn:footbridge:NZ:001230:2024-03-19")
RESOLVER = Resolver("url", "https://example.org/bridges/{NSS:/}")
# This is added to the text that the rules builder writes for the Syntax field.
MEANING = (
    "The country is the one in which the bridge stood when it was first listed, and it stays in "
    "the name if a border moves. A name without a date identifies the bridge. A name with one "
    "identifies the report of its inspection on that day."
)
TEXTS = {
    "registrant": (
        "Example Footbridge Society\n1 Example Street, Exampleton\nhttps://example.org/\n\n"
        "Contact: the Keeper of the Register, register@example.org"
    ),
    "purpose": (
        "These names identify public footbridges, and the reports of their inspections. Councils, "
        "inspectors and makers of walking maps each number bridges in their own way, so a report "
        "is hard to match with the bridge that it is about.\n\n"
        "The names will be used in inspection software, in open map data and on the plate of each "
        "bridge. Anyone on the Internet can use one to learn whether a bridge is open.\n\n"
        "No existing namespace covers bridges. Coordinates will not do, since a bridge can be "
        "moved, and a web address changes with the body that owns the bridge. The Society does "
        "not plan to make this a standard."
    ),
    "assignment": (
        "The Society alone assigns names. Anyone who looks after a public footbridge can ask for "
        "one, free of charge, by writing to register@example.org.\n\n"
        "The Society keeps one register, and takes the next unused number for the country. A "
        "number is never reused, even after its bridge is demolished. A bridge has at most one "
        "report a day. If the Society is wound up, its rules require it to hand the register to a "
        "public archive."
    ),
    "security_and_privacy": (
        "A name holds no personal data. It reveals a country and, for a report, the day of an "
        "inspection. Numbers run in sequence, so anyone can list them all; the register is public "
        "in any case, and leaves out the names of inspectors.\n\n"
        "If two names were confused, an unsafe bridge might be taken for a safe one. The check "
        "digit catches any one mistyped digit. A name does not prove that a plate or a report is "
        "genuine, so software should fetch reports from the resolver, over HTTPS."
    ),
    "interoperability": (
        "Some councils already give bridges six-digit numbers, which are unrelated to these. "
        "Software must not turn such a number into a name by adding the prefix. No overlap with "
        "another namespace or a URI scheme is known."
    ),
    "resolution": (
        "Names are meant to resolve. The Society runs a resolver at https://example.org/bridges/, "
        "which leads to the page of the bridge or the report. Others can have their services "
        "listed there by writing to the Society. An r-component is ignored."
    ),
    "documentation": "Naming Footbridges, first edition: https://example.org/naming/1",
    "additional_information": "This namespace and its registrant are made up, to serve as a model.",
}


def model() -> tuple[Template, Rules]:
    """Return the example's template and rules.

    The rules builder makes the rules, so anyone who starts from this example can edit them there.
    """
    built = build(DESIGN, NID, EXAMPLES, Rules(resolver=RESOLVER))
    texts = TEXTS | {"syntax": f"{built.syntax}\n\n{MEANING}"}
    template = Template.from_texts(texts, nid=NID, version=1, date=datetime.date(2025, 1, 15))
    return template, built.rules


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    template, rules = model()
    context = {"title": TITLE, "template": template, "rules": rules}
    return render(request, "public/model_template.html", context)


@require_safe
def download(request: HttpRequest) -> HttpResponse:
    template, rules = model()
    return text_file(write_template(template, TITLE, rules), "model-template")
