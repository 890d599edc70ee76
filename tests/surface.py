"""Describes the public interface. Run with a release on the path, it prints that release's file."""

import dataclasses
import inspect
import json

import mcnd
from mcnd.cli import main


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = {*fields, *dir(kind)} - {*dir(Exception), *dir(tuple)}
    return sorted(name for name in own if not name.startswith("_"))


def describe():
    names = {name: getattr(mcnd, name) for name in mcnd.__all__}
    result = mcnd.solve(mcnd.generate(vendors=2, fcs=1, destinations=2), iterations=0, threads=1)
    rows = [result.plan.routes[0], result.plan.lanes[0], result.plan.costs]
    classes = {name: kind for name, kind in names.items() if inspect.isclass(kind)}
    classes |= {type(value).__name__: type(value) for value in [*rows, result.route_set]}
    calls = {name: value for name, value in names.items() if inspect.isfunction(value)}
    for name, kind in classes.items():
        if dataclasses.is_dataclass(kind) and kind is not mcnd.Instance:
            calls[name] = kind
        own = {f"{name}.{member}": getattr(kind, member, None) for member in members(kind)}
        calls |= {member: value for member, value in own.items() if callable(value)}
    return {
        "names": {"mcnd": sorted(names)},
        "members": {name: members(kind) for name, kind in classes.items()},
        "bases": {name: [base.__name__ for base in kind.__mro__] for name, kind in classes.items()},
        "tuples": {type(row).__name__: list(row._fields) for row in rows},
        "calls": {name: parameters(function) for name, function in calls.items()},
        "commands": {
            name: [option(parameter) for parameter in command.params]
            for name, command in main.commands.items()
        },
    }


def option(parameter):
    plain = isinstance(parameter.default, str | float | int)
    return {
        "flags": parameter.opts if parameter.param_type_name == "option" else [],
        "default": parameter.default if plain else None,
        "choices": list(getattr(parameter.type, "choices", ())),
        "required": parameter.required,
    }


if __name__ == "__main__":
    parts = []
    for part, entries in describe().items():
        lines = ",\n".join(f'    "{name}": {json.dumps(value)}' for name, value in entries.items())
        parts.append(f'  "{part}": {{\n{lines}\n  }}')
    print("{\n" + ",\n".join(parts) + "\n}")
