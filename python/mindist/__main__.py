"""The `mindist` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and returns the exit status."""
    # The command deals with Ctrl-C itself; Python's handler would add a traceback afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command_line(["mindist", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
