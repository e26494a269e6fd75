"""How a command talks: results on standard output, all else on standard error."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
import warnings
from typing import Any

import click

from subtfr.base.display import printable
from subtfr.base.errors import InputError
from subtfr.base.options.languages import CommandLine, speaking

# Exit statuses. A shell gives 128 plus the signal's number, and we do the same.
_BAD_INPUT = 2
_INTERRUPTED = 130
_CLOSED_PIPE = 141


def say(kind: str, text: object) -> None:
    """Print a line such as "warning: ..." on standard error."""
    line = f"{kind}: {printable(str(text))}"
    if "tqdm" in sys.modules:  # so as not to write into a progress bar
        sys.modules["tqdm"].tqdm.write(line, file=sys.stderr)
    else:
        print(line, file=sys.stderr)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("note", record.getMessage())


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say("warning", message)


def _route_messages() -> None:
    """Send notes and warnings through `say`, and write UTF-8 to files and pipes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    logger = logging.getLogger("subtfr")
    logger.setLevel(logging.INFO)
    logger.handlers = [_NoteHandler()]
    warnings.showwarning = _show_warning


def _tune_the_process() -> None:
    # Searching for cycles during the imports, and again at the exit, took a tenth of a small job.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # The work has threads of its own, and OpenBLAS's idle ones would spin on the same cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A polite kill cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def run(commands: click.Group) -> None:
    """Run the command that was typed, and exit. Bad input gives one line, and no traceback."""
    _route_messages()
    _tune_the_process()
    try:
        with speaking(CommandLine()):
            status = commands.main(prog_name="subtfr", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        say("stopped", "nothing was left half-written.")
        status = _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = _CLOSED_PIPE
    except (InputError, OSError, MemoryError) as error:
        say("error", str(error) or "Out of memory. Lower --trajectories or --end-year.")
        status = _BAD_INPUT
    sys.exit(status or 0)
