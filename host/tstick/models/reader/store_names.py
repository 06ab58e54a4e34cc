"""The store's estimates, as the names that a model file may use: `store.imu.rate_per_hour`."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from tstick.domain.components import COMPONENTS
from tstick.errors import TStickError
from tstick.estimate.rates import FleetRates

_FIGURES = ("rate_per_hour", "repair_hours", "repair_cost")
_NAMES = tuple(f"store.{part}.{figure}" for part in ("stick", *COMPONENTS) for figure in _FIGURES)


class StoreNames(Mapping[str, float]):
    """The report's values for each component, and for the whole `stick`.

    `load` is called only when a model uses one, so other models never touch the store.
    """

    def __init__(self, load: Callable[[], FleetRates]) -> None:
        self._load = load
        self.used: dict[str, float] = {}

    @cached_property
    def rates(self) -> FleetRates:
        return self._load()

    def __contains__(self, name: object) -> bool:
        return name in _NAMES

    def __getitem__(self, name: str) -> float:
        if name not in self:
            raise KeyError(name)
        if name not in self.used:
            self.used[name] = self._value(*name.split(".")[1:])
        return self.used[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)

    def _value(self, part: str, figure: str) -> float:
        components, rate = self.rates.components, self.rates.rate_per_hour.value
        if part in components:
            return float(getattr(components[part], figure).value)
        if part != "stick":
            raise TStickError(f"the component table has no row for {part}. Add one.")
        if figure == "rate_per_hour":
            return rate
        weighted = (
            one.rate_per_hour.value * getattr(one, figure).value for one in components.values()
        )
        return float(sum(weighted) / rate)
