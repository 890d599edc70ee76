"""The rules that an LP or MIP cannot express, and how to say so."""

from __future__ import annotations

from mcnd import _core
from mcnd.errors import SolverError

REASONS = {"variation": "volumes that vary (demand_sd), as expected extra units are not linear"}


def unsupported(network: _core.Network) -> list[str]:
    """Limits on routes are no obstacle: the routes within them are listed."""
    known = {*_core.mip.SUPPORTS, "route_limits"}
    return [feature for feature in network.features() if feature not in known]


def require_support(network: _core.Network) -> None:
    if features := unsupported(network):
        rules = " or ".join(REASONS.get(name, name.replace("_", " ")) for name in features)
        raise SolverError(
            f"an LP or MIP cannot express {rules}; the default methods, solve --method auto and "
            "bound --method lagrangian, take this instance"
        )
