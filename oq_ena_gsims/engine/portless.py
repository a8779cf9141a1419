"""Let an engine that has no workers run without a network port."""

import itertools
from typing import Any

import zmq
from openquake.baselib import zeromq


class _Socket(zmq.Socket):
    ports = itertools.count(1)

    def bind_to_random_port(self, *arguments: Any, **keywords: Any) -> int:
        self.hwm = 0  # a task sends all of its results before any is read
        super().bind(f"inproc://{(port := next(self.ports))}")
        return port

    def connect(self, addr: str) -> Any:
        self.hwm = 0
        return super().connect(f"inproc://{addr.rpartition(':')[2]}")


class _Context(zmq.Context):
    _socket_class = _Socket


#: A fork must neither use its parent's context nor close it.
_inherited: list[zmq.Context] = []


def use_no_ports() -> None:
    """Keep this process's messages inside it. Call it only in a process of our own.

    Even without workers the engine sends itself results through a port. It opens that on every
    network interface, and has only nineteen to choose from.
    """
    _inherited.append(zeromq.context)
    zeromq.context = _Context(io_threads=0)
