"""Tell an outage of this site's own network from links that are really broken.

A round of link checks makes one Visit to each of many hosts. If nearly all of them fail, a few
"controls" are visited too: hosts that are known to work. If those also fail, the fault is ours.
"""

from namespaces.models import Health, Link

from .probing import Visit
from .rounds import RoundRunner

# An outage of our own network is assumed if at least this many hosts were tried, and at least this
# share of the round's hosts failed.
OUTAGE_FEWEST_HOSTS = 3
OUTAGE_FAILING_SHARE = 0.9
OUTAGE_CONTROL_HOSTS = 5


def is_our_outage(visits: list[Visit], runner: RoundRunner) -> bool:
    """Return whether a round's failures look like an outage of this site's own network.

    If nearly all the visits have failed, this sends further requests, to the control hosts.
    """
    failing = sum(visit.may_be_our_fault for visit in visits)
    if not visits or failing < OUTAGE_FAILING_SHARE * len(visits):
        return False
    controls = _probe_working_hosts(runner, besides=[visit.host for visit in visits])
    if not all(control.may_be_our_fault for control in controls):  # Our network does work.
        return False
    if len(visits) + len(controls) < OUTAGE_FEWEST_HOSTS:
        return False
    if controls:  # Even the hosts that are known to work have failed.
        return True
    # There was no control to try. Links that have failed before prove nothing, so assume an
    # outage only if at least one of these links had no failures until now.
    not_failing = Link.objects.filter(failures=0)
    return any(not_failing.filter(pk__in=list(visit.results)).exists() for visit in visits)


def _probe_working_hosts(runner: RoundRunner, besides: list[str]) -> list[Visit]:
    """Request one working address on each of a few other hosts, and return those visits."""
    working = Link.objects.filter(health=Health.OK, vouched=None).exclude(host__in=besides)
    controls: list[Visit] = []
    while len(controls) < OUTAGE_CONTROL_HOSTS and (link := working.first()):
        controls.append(Visit(link.host, {link.pk: link.url}))
        working = working.exclude(host=link.host)
    runner.probe(controls)
    return [control for control in controls if control.has_asked]
