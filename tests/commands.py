"""The command line, run inside the test's process."""

import json

from typer.testing import CliRunner

from densegraph._cli import build_app

APP = build_app()


def run(*arguments):
    return CliRunner().invoke(APP, list(map(str, arguments)), catch_exceptions=False)


def printed(*arguments):
    """The JSON of a command that succeeds."""
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)
