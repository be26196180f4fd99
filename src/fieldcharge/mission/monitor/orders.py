"""The operator's orders, as the routes show them. A status hides them between rounds."""

from fieldcharge.mission.messages import Order

_WORDS = {Order.RUN: "resumed", Order.PAUSE: "paused", Order.RECALL: "recalled"}


class Orders:
    def __init__(self, chargers: tuple[str, ...]) -> None:
        self._by_charger = dict.fromkeys(chargers, Order.RUN)
        self._told = (Order.RUN, tuple[str, ...]())

    def hear(self, charger: str, order: Order) -> None:
        if charger in self._by_charger:
            self._by_charger[charger] = order

    @property
    def of_fleet(self) -> Order:
        orders = set(self._by_charger.values())
        return Order.PAUSE if Order.PAUSE in orders else min(orders)

    @property
    def recalled(self) -> tuple[str, ...]:
        """The robots that are out of service while others are not."""
        names = tuple(name for name, order in self._by_charger.items() if order is Order.RECALL)
        return () if self.of_fleet is Order.RECALL else names

    def take_change(self) -> str:
        """Say how the orders have changed since the last call, if they have."""
        (order, recalled), self._told = self._told, (self.of_fleet, self.recalled)
        if order is not self.of_fleet:
            return f"the operator {_WORDS[self.of_fleet]} the fleet"
        changed = sorted({*recalled} ^ {*self.recalled}) if order is Order.RUN else []
        verbs = [_WORDS[self._by_charger[name]] for name in changed]
        return ", ".join(f"the operator {v} {n}" for v, n in zip(verbs, changed, strict=True))
