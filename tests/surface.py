"""The public names of the package, with their signatures and the options of each verb."""

import inspect

import aoi_symbolic as aoi
from aoi_symbolic.cli.commands import aoi as command


def _arguments(function):
    return [
        [argument.name, argument.kind.name, repr(argument.default)]
        for argument in inspect.signature(function).parameters.values()
    ]


def _members(name, instance):
    """Fields and properties have no arguments. Those of a tuple itself are left out."""
    for member in sorted(set(dir(instance)) - set(dir(()))):
        if not member.startswith("_"):
            is_method = inspect.isroutine(getattr(type(instance), member, None))
            is_method = is_method and callable(getattr(type(instance), member))
            yield f"{name}.{member}", _arguments(getattr(instance, member)) if is_method else None


def surface():
    """Each public name, with its arguments if it takes any."""
    found = {}
    for prefix, module in (("aoi", aoi), ("aoi.models", aoi.models)):
        for name in module.__all__:
            value = getattr(module, name)
            is_called = inspect.isfunction(value) or value is aoi.Transition
            found[f"{prefix}.{name}"] = _arguments(value) if is_called else None
    queue = aoi.models.window(1, 1, 2)
    run, checked = aoi.simulate(queue, messages=3000), aoi.verify(queue.age)
    instances = {
        "Law": queue.age,
        "Term": queue.age.terms[0],
        "Model": queue,
        "Transition": aoi.Transition(0, 0, 1),
        "palm()": aoi.palm(queue),
        "solve()": aoi.solve("preemptive", lam="1,2", mu=1, vary="lam", minimize="mean"),
        "simulate()": run,
        "estimate()": run.estimate(),
        "verify()": checked,
        "check": checked.checks[0],
        "catalogue entry": aoi.models.catalogue()[0],
    }
    for name, instance in instances.items():
        found.update(_members(name, instance))
    for target in ("numpy", "mpmath"):
        module = aoi.models.window(1).age.numeric(target)
        found.update({f"{target}.{f}": _arguments(getattr(module, f)) for f in module.__all__})
    for verb, options in command.commands.items():
        for option in options.params:
            found.update({f"aoi {verb} {f}": None for f in (*option.opts, *option.secondary_opts)})
    return found
