"""A console that never holds a node up, whether Ctrl-S has stopped it or nobody reads its pipe.

ROS logs by writing to standard error from C, with Python's lock held, so no thread could carry on
beside a write that blocks. The node therefore writes to a pipe of its own that never blocks, and
`cat` copies that to the real console. While the console is stuck the pipe fills, and further
lines are lost there; `/rosout` and ROS's log file still get them.
"""

import os
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FLUSH_S = 1.0


@contextmanager
def never_blocking() -> Iterator[None]:
    descriptor = 1 if os.environ.get("RCUTILS_LOGGING_USE_STDOUT") == "1" else 2
    if os.isatty(descriptor):
        os.environ.setdefault("RCUTILS_COLORIZED_OUTPUT", "1")
    console, (reading, writing) = os.dup(descriptor), os.pipe()
    # In a session of its own, it outlives Ctrl-C and copies the node's last words.
    copier = subprocess.Popen(["cat"], stdin=reading, stdout=console, start_new_session=True)
    os.set_blocking(writing, False)
    os.dup2(writing, descriptor)
    os.close(reading)
    os.close(writing)
    try:
        yield
    finally:
        os.dup2(console, descriptor)
        os.close(console)
        waiting = threading.Thread(target=copier.wait, daemon=True)
        waiting.start()
        waiting.join(_FLUSH_S)
