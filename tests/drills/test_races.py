from concurrent.futures import ThreadPoolExecutor

from tests.factories import TEXTS
from tests.harness.instance import Instance
from tests.harness.postgres import Cluster
from tests.sizes import ROUNDS

from .installations import both_databases, installation, needs_postgresql
from .people import ACCOUNTS, AUDIT, Person, Traffic


def at_once(*actions):
    with ThreadPoolExecutor(len(actions)) as pool:
        return [future.result() for future in [pool.submit(*action) for action in actions]]


@both_databases
def test_twenty_informal_requests_registered_at_once(database, tmp_path):
    with installation(database, tmp_path) as (instance, _):
        instance.script("""
            owner, expert = (Account.objects.get(display_name=name) for name in ("Owner", "Expert"))
            for _ in range(20):
                workflow.take_position(submitted(owner, kind="informal"), expert, Stance.APPROVE)
        """)
        register_five = """
            requests = list(Request.objects.order_by("pk"))[{}::4]
            expert = Account.objects.get(role="expert")
            print("ready", flush=True), input()
            print(*(workflow.register(request, expert) for request in requests))
        """
        processes = [instance.spawn_script(register_five.format(first)) for first in range(4)]
        assert [process.stdout.readline() for process in processes] == ["ready\n"] * 4
        outputs = at_once(*((process.communicate, "go\n") for process in processes))
        nids = [nid for output, _ in outputs for nid in output.split()]
        assert sorted(nids) == sorted(f"urn-{number}" for number in range(9, 29))
        instance.script(AUDIT)


@needs_postgresql
def test_two_servers_on_one_postgresql(tmp_path):
    key = {"URN_REGISTRY_SECRET_KEY": "the same on both machines " * 2}
    with (
        Cluster() as cluster,
        Instance(tmp_path / "a", cluster.url, **key) as a,
        Instance(tmp_path / "b", cluster.url, **key) as b,
    ):
        at_once([a.start], [b.start])
        assert a.api("changes/") == b.api("changes/")
        a.script(ACCOUNTS)
        owner, rival = Person(a.url, "owner"), Person(b.url, "rival")
        experts = Person(a.url, "expert"), Person(b.url, "expert")

        def confirm_together(*numbers):
            pages = [each.about_to_register(n) for each, n in zip(experts, numbers, strict=True)]
            presses = [
                (each.press, page, "Confirm") for each, page in zip(experts, pages, strict=True)
            ]
            return sorted(reply.status_code for reply in at_once(*presses))

        for number in range(ROUNDS):
            rivals = at_once(
                *([lambda p=p, n=number: p.submit(nid=f"nid{n}")] for p in (owner, rival))
            )
            single = owner.submit(kind="informal")
            for request in (*rivals, single):
                experts[0].approve(request)
            assert confirm_together(*rivals) == [200, 302]
            assert confirm_together(single, single) == [200, 302]
        a.script(AUDIT)
        assert a.api("namespaces/?origin=local")["count"] == 2 * ROUNDS
        assert a.api("requests/?state=changes_requested")["count"] == ROUNDS


@both_databases
def test_a_form_posted_twice_at_once(database, tmp_path):
    with installation(database, tmp_path) as (instance, _):
        owner = Person(instance.start(workers=2).url, "owner")
        for number in range(ROUNDS):
            form, typed = owner.open("/requests/new/"), TEXTS | {"nid": f"nid{number}"}
            press = [lambda form=form, typed=typed: owner.press(form, "Submit for review", **typed)]
            assert len({reply.headers["Location"] for reply in at_once(press, press)}) == 1
        instance.script(
            f"{AUDIT}\n    assert Request.objects.count() == Round.objects.count() == {ROUNDS}"
        )


@both_databases
def test_a_mirror_that_polls_misses_nothing(database, tmp_path):
    with installation(database, tmp_path) as (instance, _):
        seen = [106]
        with Traffic(instance.start(workers=2).url).flowing() as traffic:
            while len(seen) <= 3 * ROUNDS and not traffic.surprises:
                seen += [
                    each["sequence"]
                    for each in instance.api(f"changes/?since={seen[-1]}")["results"]
                ]
        assert seen == list(range(106, 106 + len(seen)))
