"""Run tasks on the engine's workers, as its configuration says."""

import logging
import secrets
from collections.abc import Callable, Generator, Sequence
from typing import Any

from openquake.baselib import config, parallel, workerpool


def _check_distribution() -> None:
    distribution = parallel.oq_distribute()
    if distribution == "slurm":
        raise ValueError(
            "the engine allots SLURM nodes only to its own jobs: run this on one node, with "
            "OQ_DISTRIBUTE=processpool"
        )
    if distribution == "zmq":
        master = workerpool.WorkerMaster(config.zworkers)
        running = {host for host, *_ in master.status()}
        if idle := [host for host, _ in master.host_cores if host not in running]:
            raise OSError(f"the engine has no workers on {', '.join(idle)}: run `oq workers start`")


def _is_news(record: logging.LogRecord) -> bool:
    """The engine warns that it has sent its first tasks, and of each stray result that it drops."""
    return not str(record.msg).startswith(("Sent %d", "Discarding a result"))


def results(
    task: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]
) -> Generator[Any, None, None]:
    """Each task's result as it arrives, and no other run's."""
    _check_distribution()
    pool_is_ours = not hasattr(parallel.Starmap, "pool")
    starmap = parallel.Starmap(task, arguments)
    # A killed run's workers live on, and send to a port that this run may now have drawn. The
    # engine drops a result that has another job's number, but outside a job every run has None.
    starmap.calc_id = starmap.monitor.calc_id = 2**62 + secrets.randbits(62)
    if starmap.return_ip == "127.0.0.1":  # no other machine has anything to send
        starmap.receiver = f"tcp://127.0.0.1:{config.dbserver.receiver_ports}"
    logging.root.addFilter(_is_news)
    try:
        yield from starmap
    finally:
        logging.root.removeFilter(_is_news)
        if pool_is_ours:
            parallel.Starmap.shutdown()
        # After an interruption the engine keeps its port, and it has only a few.
        if hasattr(getattr(starmap, "socket", None), "zsocket"):
            starmap.socket.__exit__(None, None, None)
        starmap.h5.close()
