"""The paper's separation problems, stated as it states them and solved by CBC.

Tests compare the native separators with these, and a benchmark times them. A point is
`(capacity, rising demands, flows, [(units, share), ...])`.
"""

import itertools

import mip


def _model():
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    model.verbose, model.threads, model.max_mip_gap, model.max_mip_gap_abs = 0, 1, 0.0, 1e-9
    return model


def _solve(model):
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    return model.objective_value


def sac_pack_ip(point):
    """The greatest violation of a SAC-Pack row, over the flows and levels in use."""
    capacity, demands, flows, levels = point
    used = [(demand, flow) for demand, flow in zip(demands, flows, strict=True) if flow > 0]
    count, model = len(used), _model()
    chosen = [model.add_var(var_type=mip.BINARY) for _ in used]
    objective = mip.xsum(flow * z for (_, flow), z in zip(used, chosen, strict=True))
    for units, share in levels:
        alpha = model.add_var(var_type=mip.INTEGER, ub=count)
        all_fit, some_left = (model.add_var(var_type=mip.BINARY) for _ in range(2))
        packed = [model.add_var(var_type=mip.BINARY) for _ in used]
        left = [model.add_var(var_type=mip.BINARY) for _ in used]
        volume = mip.xsum(demand * s for (demand, _), s in zip(used, packed, strict=True))
        model += alpha >= mip.xsum(packed) - 1 + all_fit
        # Whole volumes need no epsilon to tell "more" from "equal".
        model += volume >= (units * capacity + 1) * (1 - all_fit)
        model += mip.xsum(left) <= count * some_left
        model += all_fit <= 1 - some_left
        for k in range(count):
            model += packed[k] <= chosen[k]
            model += chosen[k] - packed[k] <= left[k]
            if later := packed[k + 1 :]:
                model += mip.xsum(later) <= len(later) * (packed[k] + 1 - left[k])
        objective -= share * alpha
    model.objective = objective
    return _solve(model)


def gen_sac_pack_by_row_generation(point, cap):
    """The greatest violation of a Gen-SAC-Pack row, by the paper's master and child problems."""
    capacity, demands, flows, levels = point
    master = _model()
    theta = [master.add_var(var_type=mip.INTEGER, ub=cap) for _ in demands]
    alpha = [master.add_var(var_type=mip.INTEGER, ub=cap * len(demands)) for _ in levels]
    shares = [share for _, share in levels]
    master.objective = _dot(flows, theta) - _dot(shares, alpha)
    for lower, higher in itertools.pairwise(alpha):
        master += lower <= higher
    master += mip.xsum(theta) >= 0
    while (violation := _solve(master)) > 1e-9:
        child = _model()
        x = [child.add_var(var_type=mip.BINARY) for _ in demands]
        y = [child.add_var(var_type=mip.BINARY) for _ in levels]
        child += _dot(demands, x) <= _dot([capacity * units for units, _ in levels], y)
        child += mip.xsum(y) <= 1
        child.objective = _dot(_whole(theta), x) - _dot(_whole(alpha), y)
        if _solve(child) < 0.5:
            return violation
        master += _dot(_whole(x), theta) <= _dot(_whole(y), alpha)
    return 0.0


def _dot(values, variables):
    return mip.xsum(value * variable for value, variable in zip(values, variables, strict=True))


def _whole(variables):
    return [round(variable.x) for variable in variables]
