"""Describe the public interface as plain data. `tools/release.py` runs it on a release."""

import inspect
import io
import json

import mg1teach
from mg1teach import explore
from mg1teach.logs import Log, example


def specimens():
    """One of every kind of object that the public functions hand back."""
    law = mg1teach.Exponential(mean=1)
    queue = mg1teach.MG1(arrival_rate=0.5, service=law)
    run = queue.simulate(200, seed=1)
    rows = "".join(f"{a},{s}\n" for a, s in zip(run.arrivals, run.services, strict=True))
    log = mg1teach.read_log(io.BytesIO(f"arrival,service\n{rows}".encode()))
    servers = mg1teach.MMs(arrival_rate=1, service_rate=1, servers=2)
    chain = mg1teach.BirthDeath(birth=lambda n: 1, death=lambda n: 2)
    shop = mg1teach.MachineRepair(machines=2, failure_rate=1, repair_rate=2)
    clinic = mg1teach.GM1(interarrival=law, service_rate=2)
    polling = mg1teach.Polling(
        queues=2, arrival_rate=0.2, service=law, switchover=0.5, discipline="gated"
    )
    models = {"mg1": queue, "gm1": clinic, "mms": servers, "chain": chain, "shop": shop}
    models |= {
        "polling": polling,
        "priority": mg1teach.Priority(arrival_rates=[0.2, 0.3], services=[law, law]),
        "vacations": mg1teach.Vacations(arrival_rate=0.5, service=law, vacation=law),
        "setup": mg1teach.Setup(arrival_rate=0.5, service=law, setup=law),
        "batches": mg1teach.Batches(batch_rate=0.2, sizes={2: 1}, service=law),
        "mg1k": mg1teach.MG1K(arrival_rate=0.5, service=law, capacity=3),
    }
    overview = explore.overview()
    return {
        **models,
        **{f"{name} run": model.simulate(200, seed=1) for name, model in models.items()},
        "exponential": law,
        "empirical": mg1teach.Empirical([1, 2]),
        "erlang": mg1teach.Erlang(mean=1, stages=2),
        "uniform": mg1teach.Uniform(low=0, high=1),
        "pareto": mg1teach.Pareto(mean=1, shape=3),
        "mixture": mg1teach.Mixture([law, law], [1, 1]),
        "replay": mg1teach.replay(run, "LCFS"),
        "estimate": run.mean_wait,
        "busy period": queue.simulate_busy_period(seed=1),
        "busy periods": queue.simulate_busy_periods(50, seed=1),
        "log": log,
        "assumptions": log.assumptions(),
        "prediction": log.predict(),
        "what if": log.what_if(),
        "feedback": mg1teach.check("4.2", 1),
        "explorer": overview,
        "frame": overview.frame(),
        "slider": overview.controls["rho"],
        "choice": overview.controls["law"],
        "upload": explore.Upload(),
    }


def parameters(function):
    """Each parameter as "name KIND" or "name KIND default"."""
    return [
        f"{p.name} {p.kind.name}" + ("" if p.default is p.empty else f" {p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def members(thing):
    """The public members, with parameters for the methods and None for the rest."""
    names = [name for name in dir(thing) if name[0] != "_"]
    return {
        name: parameters(getattr(thing, name))
        if inspect.isfunction(inspect.getattr_static(type(thing), name, None))
        else None
        for name in names
    }


def exported():
    names = {name: getattr(mg1teach, name) for name in mg1teach.__all__}
    for inner in {"exercises", "explore"} & names.keys():
        module = names.pop(inner)
        names |= {f"{inner}.{name}": getattr(module, name) for name in module.__all__}
    return names | {"logs.Log": Log, "logs.example": example}


def controls(name):
    """An explorer's controls: where each starts, and all that it can be set to."""
    explorer = getattr(explore, name)()
    return {key: [explorer.values[key], c.values] for key, c in explorer.controls.items()}


if __name__ == "__main__":
    record = {f"call {name}": parameters(value) for name, value in exported().items()}
    record |= {f"object {name}": members(thing) for name, thing in specimens().items()}
    record |= {f"explorer {name}": controls(name) for name in filter(str.islower, explore.__all__)}
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    print("{\n" + ",\n".join(rows) + "\n}")
