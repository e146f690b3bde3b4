"""What a plan's cost is measured in."""

from typing import NamedTuple

from workbench.basics.wording import money, number


class CostUnit(NamedTuple):
    """Money, in a `currency` if one is set, or else a `distance` in that unit.

    A cost that is `priced` in a distance also counts other things, such as lateness.
    """

    currency: str | None = None
    distance: str | None = None
    priced: bool = False

    @property
    def title(self) -> str:
        """The title of an axis of costs."""
        if self.distance:
            return f"{'Cost' if self.priced else 'Distance'} ({self.distance})"
        return f"Cost ({self.currency})" if self.currency else "Cost"

    def words(self, cost: float | None) -> str:
        """A cost with its unit."""
        if self.distance and number(cost):
            return f"{number(cost)} {self.distance}"
        return money(cost, self.currency)


NO_UNIT = CostUnit()
