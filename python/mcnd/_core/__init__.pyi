from typing import final

from mcnd.data.arrays import Ints, NetworkData, Routes

from . import cuts as cuts
from . import engine as engine
from . import generate as generate

__all__ = ["Network", "__version__", "cuts", "engine", "generate"]
__version__: str

@final
class Network:
    def __new__(cls, data: NetworkData) -> Network: ...
    def evaluate(self, routes: Routes) -> tuple[Ints, Ints, tuple[float, float, float, float]]:
        """Scaled loads, units, and (fixed, flow, path, direct) cost; ValueError if infeasible."""
    def usable_arcs(self, fitting: bool, threads: int) -> tuple[Ints, Ints]:
        """`(start, arcs)`: per commodity, the arcs that may lie on its route."""
    def unroutable(self, threads: int) -> list[int]:
        """Commodities with no direct option and no route wide enough for them alone."""
