"""A process that makes plans, so that planning never holds up the planner's callbacks."""

import multiprocessing
import os
import signal
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.context import ForkContext, SpawnContext

from fieldcharge.mission.planner.job import Certification, Job
from fieldcharge.model.errors import Failure
from fieldcharge.model.plan import Plan


class PlanWorker:
    """Make it before ROS starts: a fork must not inherit the threads and sockets of DDS."""

    def __init__(self, niceness: int = 0) -> None:
        self.job: Job | Certification | None = None
        """The job that it is working on."""
        self._niceness = niceness
        self._start(multiprocessing.get_context("fork"))

    def submit(self, job: Job | Certification, time_limit_s: float) -> None:
        self.job = job
        # If the process has died, `result` finds that out.
        with suppress(OSError):
            self._pipe.send((job, time_limit_s))

    def result(self) -> Plan | str | None:
        """Return the plan, or what went wrong, once there is either."""
        answer: Plan | str | None
        try:
            answer = self._pipe.recv() if self._pipe.poll() else None
        except (EOFError, OSError):
            self.close()
            cause = (
                f"the process that plans ended with code {self._process.exitcode}, perhaps for "
                "want of memory, and has been started again"
            )
            answer = cause if self.job else None
            self._start_again()
        self.job = self.job if answer is None else None
        return answer

    def abandon(self) -> None:
        """Drop the job that it is working on, if any."""
        if self.job:
            self.close()
            self.job = None
            self._start_again()

    def _start_again(self) -> None:
        # ROS is running by now, so the process starts afresh instead of as a fork.
        self._start(multiprocessing.get_context("spawn"))

    def _start(self, context: ForkContext | SpawnContext) -> None:
        self._pipe, far_end = context.Pipe()
        arguments = (far_end, self._pipe, self._niceness)
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        self._process.start()
        far_end.close()

    def close(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Connection, parents_end: Connection, niceness: int) -> None:
    # With the parent's end closed here, the pipe ends when the parent does, however it dies.
    parents_end.close()
    os.nice(niceness)
    # The terminal sends these to the whole process group, and the node ends this process itself.
    for number in (signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, signal.SIG_IGN)
    try:
        while True:
            job, time_limit_s = pipe.recv()
            try:
                answer = job.run(time_limit_s)
            except Failure as failure:
                answer = str(failure)
            except Exception as error:  # noqa: BLE001 - the routes in hand beat no planner.
                # The cause goes first, since `rehearse` shows only a warning's first line.
                answer = f"{error!r}\n{traceback.format_exc()}"
            pipe.send(answer)
    except (EOFError, OSError):
        return
