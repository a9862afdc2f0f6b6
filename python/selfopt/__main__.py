"""The `selfopt` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command line in `sys.argv`, and returns its exit status."""
    # The command handles Ctrl-C itself, and Python's handler would add a traceback.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command(["selfopt", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
