"""The first release's module names, by which its pickles refer to their classes."""

import sys

from mcnd.data import arrays, instance, labels, plan, result, run_state


def register() -> None:
    former = {
        "arrays": arrays,
        "instance": instance,
        "labels": labels,
        "plan": plan,
        "result": result,
        "run": run_state,
    }
    for name, module in former.items():
        sys.modules[f"mcnd.{name}"] = module
        setattr(sys.modules["mcnd"], name, module)
