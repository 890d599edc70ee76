from typing import final

from mcnd.data.arrays import Ints, NetworkData, Routes

from . import checker as checker
from . import cuts as cuts
from . import engine as engine
from . import generate as generate
from . import mip as mip
from . import worksheet as worksheet

__all__ = ["Network", "__version__", "checker", "cuts", "engine", "generate", "mip", "worksheet"]
__version__: str

@final
class Network:
    def __new__(cls, data: NetworkData) -> Network: ...
    def features(self) -> list[str]:
        """The rules in force, as `rust/network/features.rs` names them, in lower case."""
    def is_large(self) -> bool:
        """Whether any route is allowed, and commodities times arcs are too many to go through."""
    def evaluate(self, routes: Routes) -> tuple[Ints, Ints, tuple[float, ...]]:
        """Scaled loads, units, and costs by kind.

        The kinds are fixed, flow, path, direct, handling, opening, extras and empties. The units
        are those of `equip`, and the empty runs those of `empty_units`. ValueError if the plan is
        infeasible or late, splits a next stop, or cannot be balanced.
        """
    def equip(self, routes: Routes) -> Ints:
        """The plan's units, raised to what loads, contracts and keepable lead times need."""
    def empty_units(self, units: Ints) -> Ints:
        """The cheapest empty runs that balance the fleets, or else as many as the limits allow."""
    def unroutable(self, threads: int) -> list[int]:
        """Commodities with no direct option and no route wide and fast enough."""
