"""The operator's orders that still hold. They are stored apart, so as to outlive any journal."""

from dataclasses import dataclass

from fieldcharge.mission.messages import Order

_FROM_MILDEST = (Order.RUN, Order.RECALL, Order.PAUSE)


@dataclass(frozen=True, kw_only=True)
class StandingOrders:
    order: Order = Order.RUN
    out_of_service: tuple[str, ...] = ()
    """The chargers that have been recalled by name."""

    def joined(self, other: "StandingOrders") -> "StandingOrders":
        """Return the stricter of two records. Either may be behind, and `resume` is soon given."""
        return StandingOrders(
            order=max(self.order, other.order, key=_FROM_MILDEST.index),
            out_of_service=tuple(sorted({*self.out_of_service, *other.out_of_service})),
        )

    def after_its_mission(self) -> "StandingOrders":
        """A recall of the whole fleet has done its work once its mission or series is over."""
        order = Order.RUN if self.order is Order.RECALL else self.order
        return StandingOrders(order=order, out_of_service=self.out_of_service)
