"""What a shop's searcher needs from each way of improving a plan."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from reconf.engines.shop.plan import Draft


class Method(ABC):
    offered: Draft | None = None  # a better plan from elsewhere, until it is taken up
    _reported = 0

    @abstractmethod
    def steps(self, first: Draft) -> Iterator[None]:
        """Searches for ever, and yields whenever the clock may have stopped."""

    @abstractmethod
    def records(self) -> int:
        """How often it has found a best plan."""

    @abstractmethod
    def best(self) -> Draft: ...

    def news(self) -> Draft | None:
        """Its best plan, if that has changed since the last call."""
        reported, self._reported = self._reported, self.records()
        return self.best() if self._reported > reported else None

    def take_offer(self) -> Draft | None:
        offered, self.offered = self.offered, None
        return offered
