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
        """Scaled loads, units, and costs: fixed, flow, path, direct, handling, opening, extras.

        The units are those of `equip`. ValueError if the plan is infeasible or late.
        """
    def equip(self, routes: Routes) -> Ints:
        """The plan's units, raised to what loads, contracts and keepable lead times need."""
    def fastest(self, commodity: int) -> float:
        """The least time of its allowed routes, with every arc at its most units."""
    def unroutable(self, threads: int) -> list[int]:
        """Commodities with no direct option and no route wide and fast enough."""
