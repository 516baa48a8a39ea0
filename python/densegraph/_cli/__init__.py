"""The ``densegraph`` command."""

import os
import signal
import sys
from typing import Annotated

import typer

from .._native import __version__
from .commands import (
    block,
    clique,
    cluster,
    convert,
    cores,
    demo,
    densest,
    density,
    dominant,
    fit,
    groups,
    info,
    regions,
)

#: In the order of the help.
COMMANDS = (
    info.info,
    densest.densest,
    groups.groups,
    block.block,
    clique.clique,
    clique.cliques,
    cores.cores,
    dominant.dominant,
    density.density,
    cluster.cluster,
    regions.regions,
    fit.fit,
    convert.convert,
    demo.demo,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"densegraph {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Find the dense parts of a graph.

    \b
    Examples:
      densegraph demo
      densegraph info edges.csv
      densegraph densest web.graph -k 1000 -k 10000
    """


def build_app() -> typer.Typer:
    """The application, with all its commands."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for command in COMMANDS:
        app.command()(command)
    return app


def main() -> None:
    """Run the command line."""
    app, at_start = build_app(), signal.getsignal(signal.SIGINT)
    # While the package is imported, `_densegraph_entry` makes Ctrl-C end the process at once.
    guarded = getattr(at_start, "__module__", None) == "_densegraph_entry"
    try:
        if guarded:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        app(prog_name="densegraph")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        if guarded:
            signal.signal(signal.SIGINT, at_start)
        try:
            sys.stdout.flush()
        except OSError:
            # The reader has gone. Keep the interpreter from reporting that again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
