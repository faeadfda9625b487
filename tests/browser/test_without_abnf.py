"""From three example names to enforced rules, by way of a review, with no ABNF typed."""

from . import thread_steps
from .builder_steps import submit_from_examples
from .steps import review


def test_from_examples_through_a_suggestion_to_enforced_rules(instance, visit):
    instance.script('make_account("owner"), make_account("expert", "expert")')
    instance.start()
    owner, expert = (visit(name, java_script_enabled=False) for name in ("owner", "expert"))
    number = submit_from_examples(owner)

    review(expert, number)
    thread_steps.suggest(expert, "assignment", "never reuses", "never reassigns", "The RFC’s word.")
    owner.goto(f"/requests/{number}/")
    thread_steps.apply_suggestion(owner, "assignment")
    thread_steps.submit_next_round(owner, number, "With your wording.")
    review(expert, number)
    thread_steps.resolve(expert, "assignment")
    review(expert, number, "Approve", "Register", "Confirm")

    assert "never reassigns" in instance.api("namespaces/bridge/")["template"]["assignment"]
    verdicts = [
        instance.api(f"urns/check/?urn=urn:bridge:{nss}")["status"]
        for nss in ("BE:1234", "QQ:1234", "BE:12x4")
    ]
    assert verdicts == ["conforming", "nonconforming", "nonconforming"]
