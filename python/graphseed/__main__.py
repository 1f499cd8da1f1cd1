"""The `graphseed` command, which is the same code as the binary that cargo installs."""

import signal
import sys

from ._native import run_command


def main() -> int:
    # Python's handler would only take note of Ctrl-C until the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["graphseed", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
