"""The `crackgrow` command."""

import gc
import os
import sys
from typing import NoReturn

__all__ = ["main"]


def main() -> NoReturn:
    """Runs the command in `sys.argv`, and exits with 0, with 2 for bad input, or with 1."""
    # Imports make many objects and no garbage, and collecting among them is a good part of a short run.
    gc.set_threshold(100_000, 20, 20)
    # Pictures go only to files. A notebook passes on the name of its own backend, which may not be installed here.
    os.environ["MPLBACKEND"] = "agg"
    try:
        from crackgrow.cli import streams
        from crackgrow.cli.app import invoke

        streams.prepare()
        status = invoke(sys.argv[1:])
        streams.finish()
    except KeyboardInterrupt:
        os.write(2, b"Interrupted.\n")
        # A thread may still be compiling, and would crash an interpreter that shut down around it.
        os._exit(1)
    # Spares a last collection as the interpreter shuts down.
    gc.freeze()
    sys.exit(status)
