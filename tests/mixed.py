"""The tables and routes of the exhaustive search, as mcnd takes them."""

from mcnd import Instance


def instance_of(tables):
    return Instance.from_tables(**tables)


def plan_table(tables, routes):
    """A plan for `evaluate`, from routes as `small_rules` gives them."""
    heads = dict(zip(tables["arcs"]["id"], tables["arcs"]["to"], strict=True))
    return {
        "commodity": tables["commodities"]["id"],
        "route": [
            "direct" if route is None else ">".join([origin, *map(heads.get, route)])
            for origin, route in zip(tables["commodities"]["origin"], routes, strict=True)
        ],
        "arc_ids": ["|".join(route or ()) for route in routes],
    }
