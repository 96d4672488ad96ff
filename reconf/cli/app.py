"""The commands and their options. The work is in `actions`, imported late so that `--help` is instant."""

from pathlib import Path
from typing import Annotated, Any

import typer

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
# A formula or an id may start with a minus sign.
_TAKES_ANY_TEXT = {"ignore_unknown_options": True, "help_option_names": ["--help"]}
_FORMATS = (
    "tsplib, solomon, vrplib, lilim, jssp, fjsp, flowshop, wt, psplib or gap; or a pack's: wta, gtsp, carp, mcarp, "
    "mcgrp, mcgrp-tp, scp, rail or busdriver."
)


def _argument(name: str, meaning: str) -> Any:
    return typer.Argument(metavar=name, help=meaning, show_default=False)


def _option(flag: str, value: str, meaning: str) -> Any:
    return typer.Option(*flag.split(), metavar=value, help=meaning, show_default=False)


Spec = Annotated[Path, _argument("SPEC", "The YAML file that describes the problem.")]
Schedule = Annotated[Path, _argument("SCHEDULE", "A plan as JSON, CSV or XLSX, ours or your own.")]
Settings = Annotated[
    list[str] | None, _option("--set", "KEY=VALUE", "Change an entry of the spec, as in solver.seed=2. Repeatable.")
]
Outputs = Annotated[
    list[Path] | None, _option("-o --output", "FILE", "Write the result as .json, .csv, .xlsx or .html. Repeatable.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Earlier = Annotated[Path | None, _option("--from", "RESULT", "The earlier schedule of a replan.")]
Now = Annotated[str | None, _option("--now", "TIME", "What began before this stays, and nothing else starts earlier.")]
Time = Annotated[float | None, _option("--time", "SECONDS", "Search for this long at most.")]
MaxEvals = Annotated[int | None, _option("--max-evals", "N", "Try this many schedules at most.")]
Algorithm = Annotated[str | None, _option("--algorithm", "NAME", "The search method. Default: auto.")]
Backend = Annotated[str | None, _option("--backend", "NAME", "auto (the default), closures or native.")]
Cluster = Annotated[str | None, _option("--cluster", "ADDRESS", "Search on the workers of this Dask scheduler.")]
Seeds = Annotated[str | None, _option("--seeds", "N", "How many seeds to run with, or which: 7,8,9. Default: 3.")]
AtATime = Annotated[int | None, _option("--workers", "N", "How many runs at a time, each on one core. Default: all.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"reconf {version('reconf-scheduler')}")
        raise typer.Exit


@app.callback()
def _reconf(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Describe a scheduling problem in YAML, and get an optimized, verified schedule.

    To begin, `reconf new` lists the templates.
    """


@app.command()
def solve(
    spec: Spec,
    time: Time = None,
    max_evals: MaxEvals = None,
    seed: Annotated[int | None, _option("--seed", "N", "Where the random choices start from.")] = None,
    workers: Annotated[int | None, _option("--workers", "N", "How many cores to use. Default: all.")] = None,
    algorithm: Algorithm = None,
    backend: Backend = None,
    settings: Settings = None,
    outputs: Outputs = None,
    as_json: Json = False,
    earlier: Earlier = None,
    now: Now = None,
    cluster: Cluster = None,
    checkpoint: Annotated[Path | None, _option("--checkpoint", "FILE", "The .json file for the best so far.")] = None,
    every: Annotated[
        float | None, _option("--checkpoint-every", "SECONDS", "How often to save it. Default: 10.")
    ] = None,
) -> None:
    """Find the best schedule, and show what it costs.

    With no limit, the search stops when progress stalls. Ctrl-C stops it and keeps the best schedule so far.
    The exit status is 1 if a required task is left out or a rule is broken, and 2 for bad input.
    """
    from reconf.cli import actions
    from reconf.cli.keeping import Keeper

    limits = {"time": time, "max_evals": max_evals}
    search = {
        **limits,
        "seed": seed,
        "workers": workers,
        "algorithm": algorithm,
        "backend": backend,
        "cluster": cluster,
    }
    problem = actions.load(spec, settings, earlier, now)
    raise typer.Exit(actions.solve(problem, search, Keeper(spec, checkpoint, every, outputs or [], earlier), as_json))


@app.command()
def sweep(
    spec: Spec,
    vary: Annotated[
        list[str] | None, _option("--vary", "KEY=A,B,C", "Try each value of an entry. Several are combined.")
    ] = None,
    table: Annotated[
        str | None, _option("--scenarios", "FILE", "A table with a column scenario, and one for each entry to change.")
    ] = None,
    seeds: Seeds = None,
    time: Time = None,
    max_evals: MaxEvals = None,
    workers: AtATime = None,
    algorithm: Algorithm = None,
    backend: Backend = None,
    settings: Settings = None,
    outputs: Outputs = None,
    results: Annotated[
        Path | None, _option("--results", "DIR", "Where each run's result is kept. Default: the spec's name + -sweep.")
    ] = None,
    as_json: Json = False,
    earlier: Earlier = None,
    now: Now = None,
    cluster: Cluster = None,
) -> None:
    """Ask "what if?": solve several scenarios, and set them side by side.

    The limits hold for each run. Run again after an interruption, it does only what is missing.
    The exit status is 1 if a scenario failed, is incomplete, or was not reached.
    """
    from reconf.cli import actions, studying

    runs = {"seeds": seeds, "time": time, "max_evals": max_evals, "algorithm": algorithm, "backend": backend}
    search = {**runs, "workers": workers, "results": results, "cluster": cluster}
    problem = actions.load(spec, settings, earlier, now)
    raise typer.Exit(studying.sweep(problem, spec, vary or [], table, search, outputs or [], as_json))


@app.command()
def compare(
    spec: Spec,
    algorithms: Annotated[
        list[str] | None, _option("--algorithms --algorithm", "A,B,C", "Which to run. Default: all that fit.")
    ] = None,
    seeds: Seeds = None,
    time: Time = None,
    max_evals: MaxEvals = None,
    workers: AtATime = None,
    backend: Backend = None,
    settings: Settings = None,
    outputs: Outputs = None,
    results: Annotated[Path | None, _option("--results", "DIR", "Keep each run's result, to go on from.")] = None,
    as_json: Json = False,
    cluster: Cluster = None,
) -> None:
    """Run several algorithms with several seeds at one budget, and compare how they do.

    The limits hold for each run. With none here or in the spec, a run has 5 seconds. An .html output has the plot.
    """
    from reconf.cli import actions, studying

    runs = {"seeds": seeds, "time": time, "max_evals": max_evals, "backend": backend}
    search = {**runs, "workers": workers, "results": results, "cluster": cluster}
    raise typer.Exit(studying.compare(actions.load(spec, settings), algorithms or [], search, outputs or [], as_json))


@app.command()
def check(spec: Spec, settings: Settings = None, as_json: Json = False) -> None:
    """Check a spec without solving it, and show how it was read."""
    from reconf.cli import actions

    actions.check(actions.load(spec, settings), as_json)


@app.command()
def verify(
    spec: Spec,
    schedule: Schedule,
    settings: Settings = None,
    outputs: Outputs = None,
    as_json: Json = False,
    earlier: Earlier = None,
    now: Now = None,
) -> None:
    """Score a schedule, and list every rule that it breaks."""
    from reconf.cli import actions

    raise typer.Exit(actions.verify(actions.load(spec, settings, earlier, now), schedule, outputs or [], as_json))


@app.command(context_settings=_TAKES_ANY_TEXT)
def explain(
    spec: Spec,
    schedule: Schedule,
    task: Annotated[str, _argument("TASK", "The id of a task.")],
    settings: Settings = None,
    earlier: Earlier = None,
    now: Now = None,
) -> None:
    """Give the reasons for one task's place in a plan, or for its absence."""
    from reconf.cli import actions

    actions.explain(actions.load(spec, settings, earlier, now), schedule, task)


@app.command("eval", context_settings=_TAKES_ANY_TEXT)
def evaluate(
    spec: Spec,
    formula: Annotated[str, _argument("FORMULA", 'Such as "task.sheets / resource.speed", in quotes.')],
    on: Annotated[Path | None, _option("--on", "SCHEDULE", "The plan that start(task) and the like read.")] = None,
    settings: Settings = None,
) -> None:
    """Work out a formula, row by row if it uses task or resource."""
    from reconf.cli import actions

    actions.evaluate(spec, formula, on, settings)


@app.command()
def new(
    template: Annotated[str | None, _argument("TEMPLATE", "Leave it out to list the templates.")] = None,
    folder: Annotated[Path | None, _argument("DIR", "Where to put it. Default: the template's name.")] = None,
) -> None:
    """Start a commented spec with sample tables, or list the templates."""
    from reconf.cli import actions

    if template is None:
        actions.list_templates()
    else:
        actions.new(template, folder or Path(template))


@app.command("import")
def import_(
    format: Annotated[str, _argument("FORMAT", _FORMATS)],
    file: Annotated[Path, _argument("FILE", "The benchmark file.")],
    folder: Annotated[Path, _option("-o --output", "DIR", "The folder for spec.yaml and its tables.")],
    instance: Annotated[int | None, _option("--instance", "K", "Which one of a file of several, from 1.")] = None,
    maximize: Annotated[bool, typer.Option("--maximize", help="For gap: the figures are profits.")] = False,
) -> None:
    """Turn a public benchmark file into a spec and its tables."""
    from reconf.cli import actions

    actions.import_instance(format, file, folder, instance, maximize)


@app.command()
def serve(
    folder: Annotated[
        Path, _argument("FOLDER", "Where the problems and their plans are kept. Default: here.")
    ] = Path(),
    port: Annotated[
        int | None,
        typer.Option(
            "--port", metavar="N", min=0, max=65535, help="Default: 8421 if it is free. 0 takes any free one."
        ),
    ] = None,
    host: Annotated[
        str, _option("--host", "ADDRESS", "Default: 127.0.0.1. Any but loopback needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option("--token", metavar="WORD", envvar="RECONF_TOKEN", help="What every visitor must give.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
) -> None:
    """Set up, solve and adjust plans in the browser, or through an HTTP API."""
    from reconf.web.server import serve

    serve(folder, host, port, token, not no_browser, typer.echo)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for completion in editors."""
    from reconf.cli import actions

    actions.schema()
