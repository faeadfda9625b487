"""Fetch and remember each site's robots.txt, for link checks.

A "site" is a scheme with a host, such as https://example.org. If its robots.txt cannot be read, its
addresses are not requested, and get a LinkFinding instead: a health, and a text that says why. A
finding `is_host_wide` if it would be the same for all the host's addresses.
"""

import time

from namespaces.models import Health
from namespaces.names.addresses import as_uri
from registry.http import fetching
from registry.http.fetch_errors import FetchFailed
from registry.http.fetching import Reply

from .findings import (
    NOT_PUBLIC,
    LinkFinding,
    judge_failure,
)
from .pacing import RESTING, Pacer, RetryLater
from .robots import RobotRules

MOST_ROBOTS_FILES_KEPT = 300
# A robots.txt that has been unreadable for this long counts as absent (RFC 9309 §2.3.1.4).
ROBOTS_UNREADABLE_SECONDS = 30 * 86_400


class RobotsFiles:
    """The rules of the sites that have been visited. `pacer` sends the requests for them."""

    def __init__(self, pacer: Pacer) -> None:
        self.unreadable_since: dict[str, float] = {}  # by site, since when robots.txt has failed
        self._pacer = pacer
        self._rules: dict[str, RobotRules] = {}  # by site, the oldest first

    def rules_for(self, site: str) -> RobotRules | LinkFinding:
        """Return a site's rules for robots, or a finding that says why it cannot be checked."""
        kept = self._rules.get(site)
        if kept and kept.are_fresh:
            return kept
        found = self._fetch_rules(site)
        if isinstance(found, RobotRules):
            self.unreadable_since.pop(site, None)
        elif found.health == Health.UNKNOWN and found != NOT_PUBLIC:
            # robots.txt is unreadable. Once that has lasted long enough, act as if the site had no
            # such file. Otherwise a site that answers everything with an error would never be
            # checked, and its links would never count as broken.
            since = self.unreadable_since.setdefault(site, time.time())
            if time.time() - since >= ROBOTS_UNREADABLE_SECONDS:
                found = RobotRules()
        if isinstance(found, RobotRules):
            self._rules[site] = found
        return found

    def _fetch_rules(self, site: str) -> RobotRules | LinkFinding:
        """Fetch robots.txt. RFC 9309 §2.3.1 says what each outcome means."""
        url = f"{site}/robots.txt"
        for redirects in range(fetching.MOST_REDIRECTS + 1):
            is_first_request = redirects == 0
            try:
                with self._pacer.request(url) as reply:
                    if reply.redirect is None:
                        return _rules_in(reply)
                    url = as_uri(reply.redirect)
            except FetchFailed as failure:
                finding = judge_failure(failure)
                # If the site itself cannot be reached, its pages would fail in the same way.
                if finding.is_host_wide and is_first_request:
                    return finding
                return _robots_unreadable(finding.text)
            except RetryLater:
                if is_first_request:  # The site itself asks for a pause, so its checks must end.
                    raise
                return _robots_unreadable(RESTING.text)
        return RobotRules()  # After too many redirects, everything is allowed.

    def forget_oldest(self) -> None:
        """Free the memory kept for earlier sites."""
        self._rules = dict(list(self._rules.items())[-MOST_ROBOTS_FILES_KEPT:])


def _rules_in(reply: Reply) -> RobotRules | LinkFinding:
    """Return the rules in the reply for a robots.txt, or why they cannot be read."""
    if 200 <= reply.status < 300:
        return RobotRules(reply.pieces())
    if 400 <= reply.status < 500 and reply.status != 429:
        return RobotRules()  # There is no file, so everything is allowed.
    # A proxy of our own could give these statuses for every host. 503 is left out, since many hosts
    # give it to every robot.
    may_be_our_fault = reply.status in (500, 502, 504)
    finding = _robots_unreadable(f"It answers {reply.status}.")
    return finding._replace(may_be_our_fault=may_be_our_fault)


def _robots_unreadable(cause: str) -> LinkFinding:
    text = f"It was not asked for, since the site’s robots.txt cannot be read. {cause}"
    return LinkFinding(Health.UNKNOWN, text, is_host_wide=True)
