"""How large a model would be, told without building it."""

from __future__ import annotations

import numpy as np

from mcnd.data.arrays import NetworkData, Strengthening
from mcnd.errors import SolverError

MAX_MIP_SIZE = 3_000_000
"""The whole integer model is held by us and by the solver, or written out."""

MAX_LP_SIZE = 50_000_000
"""The cut loop keeps a few numbers for each flow, and gives the solver only the routes in use."""

TIMED_FLOW_SIZE = 3
"""A flow that waits under a promise brings a second column and two rows."""

NO_MODEL = (
    "the default methods, solve --method auto and bound --method lagrangian, need no such model"
)


def model_size(data: NetworkData, strengthening: Strengthening | None = None) -> int:
    """About the most path and flow variables of a model, in time linear in the instance's size.

    Limits on routes are not looked at: ask about the listed form of such an instance.
    """
    if data.paths is not None:
        dropped = 0 if strengthening is None else len(strengthening.dropped_paths)
        return len(data.paths.cost) - dropped
    rules, nodes = data.rules, len(data.transfer)
    most = data.max_units if strengthening is None else strengthening.max_units[: len(data.tail)]
    tail, head = data.tail[most > 0], data.head[most > 0]
    from_transfer, to_transfer = data.transfer[tail], data.transfer[head]
    first_legs = np.bincount(tail[~from_transfer], minlength=nodes)
    last_legs = np.bincount(head[from_transfer & ~to_transfer], minlength=nodes)
    flows = (from_transfer & to_transfer).sum() + first_legs[data.origin]
    flows = np.where(rules.is_fixed, 1, flows + last_legs[data.destination])
    if strengthening is not None:
        dropped_flows = np.bincount(strengthening.dropped_flow_commodities, minlength=len(flows))
        flows = np.maximum(flows - dropped_flows, 0)
    waits = np.isfinite(rules.lead_time) & rules.wait_time.any()
    return int(np.where(waits, TIMED_FLOW_SIZE * flows, flows).sum())


def require_size(
    data: NetworkData,
    strengthening: Strengthening | None = None,
    *,
    whole: bool = True,
    advice: str = NO_MODEL,
) -> None:
    """Refuse a model that is too large: the `whole` integer model, or else the cut loop's LP."""
    limit = MAX_MIP_SIZE if whole else MAX_LP_SIZE
    # Listed paths were held in memory once already, and the readers limit their number.
    if data.paths is None and (size := model_size(data, strengthening)) > limit:
        raise SolverError(
            f"{'a MIP' if whole else 'an LP'} of this instance would have up to {size:,} flow "
            f"variables, and the limit is {limit:,}; {advice}"
        )
