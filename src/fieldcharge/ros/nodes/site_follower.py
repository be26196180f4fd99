"""Taking the site's revisions from the planner, for every node but the planner."""

from collections.abc import Callable

from fieldcharge_ros import msg

from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.files.site import parse_site
from fieldcharge.mission.identity import is_rehearsal
from fieldcharge.mission.messages import SiteMessage
from fieldcharge.mission.site import Site
from fieldcharge.model.errors import InputError
from fieldcharge.ros import conversion, topics
from fieldcharge.ros.nodes.base import MissionNode


class SiteFollower:
    """Keeps each planner's latest revision, as a node may come to follow that planner later."""

    def __init__(self, node: MissionNode) -> None:
        self._node = node
        self._offered: dict[str, SiteMessage] = {}
        self._taken: SiteMessage | None = None
        node.listen(msg.Site, topics.SITE, self._on_site, topics.LATEST_OF_EACH)

    def wanted(self, may_take: Callable[[SiteMessage], bool]) -> SiteMessage | None:
        """Return the latest revision that the node may take, unless it has taken that one."""
        latest = next(filter(may_take, reversed(self._offered.values())), None)
        return None if latest is self._taken else latest

    def is_of_own_kind(self, offer: SiteMessage) -> bool:
        """A rehearsal's site is for the nodes of a rehearsal alone."""
        return self._node.is_rehearsal or not is_rehearsal(offer.mission_id)

    def is_an_edit(self, offer: SiteMessage) -> bool:
        return offer.scenario_json != scenario_json(self._node.sites.site.scenario)

    def take(self, offer: SiteMessage) -> bool:
        """Make it the node's scenario, and store it. Return whether that has changed."""
        node, number, self._taken = self._node, offer.revision.number, offer
        if not self.is_an_edit(offer):
            node.sites.store(Site(node.sites.site.scenario, offer.revision), was_handed=True)
            return False
        try:
            site = Site(parse_site(offer.scenario_json, f"revision {number}"), offer.revision)
            node.go_by(site)
        except InputError as error:
            node.notices.warn(f"can't take the site's latest revision; upgrade this node: {error}")
            return False
        node.sites.store(site, was_handed=True)
        node.get_logger().info(f"took revision {number} of the site")
        return True

    def _on_site(self, message: msg.Site) -> None:
        self._offered.pop(message.mission_id, None)
        self._offered[message.mission_id] = conversion.from_site(message)
        if len(self._offered) > topics.LATEST_OF_EACH.depth:
            del self._offered[next(iter(self._offered))]
