"""Parses the command line, and turns errors and warnings into plain messages."""

import argparse
import codecs
import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence

import seisflow
from seisflow.cli import _commands
from seisflow.errors import SeisflowError, SeisflowWarning

__all__ = ["main"]

_SIGNS = str.maketrans(
    {
        "±": "+/-",
        "°": "deg",
        "²": "2",
        "³": "3",
        "·": "*",
        "\N{MICRO SIGN}": "u",
        "\N{GREEK SMALL LETTER MU}": "u",
        "Ω": "ohm",
    }
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    _spell_out_what_cannot_be_shown()
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", SeisflowWarning)
            warnings.showwarning = _show_warning
            options.run(options)
    except BrokenPipeError:
        # The reader has gone, as in `seisflow info FILE | head`; flushing must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (SeisflowError, OSError) as error:
        print(f"seisflow: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if options.traceback:
            raise
        print(
            f"seisflow: internal error: {type(error).__name__}: {error}. "
            "Run `seisflow --traceback ...` and report what it prints.",
            file=sys.stderr,
        )
        return 70
    return 0


def _spell_out_what_cannot_be_shown() -> None:
    """Keep a character that the output's code page lacks from ending the command."""
    codecs.register_error("seisflow", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="seisflow")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    plain = error.object[error.start : error.end].translate(_SIGNS)
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="seisflow", description="Borehole and multicomponent seismic, with units."
    )
    parser.add_argument("--version", action="version", version=f"seisflow {seisflow.__version__}")
    parser.add_argument("--traceback", action="store_true", help="show where a bug happened")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(_commands.__path__):
        module = importlib.import_module(f"{_commands.__name__}.{found.name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(found.name, help=summary, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"seisflow: warning: {message}", file=sys.stderr)
