"""The C library's calls, which src/python/binding.h describes."""

import ctypes
import os
import threading
import time
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Inputs = Mapping[str, bytes | Array]

_EXIT_SYSTEM, _EXIT_USAGE, EXIT_UNFINISHED = 1, 2, 4
_SECOND_INTERRUPT = 2.0  # seconds

_Fetch = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p, ctypes.POINTER(ctypes.c_size_t))
_Emit = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_size_t)

# A call through CDLL releases the GIL.
_c = ctypes.CDLL(str(Path(__file__).with_name("libwdro_python.so")))
_c.wdro_version.restype = ctypes.c_char_p
_c.wdro_python_open.restype = ctypes.c_void_p
_c.wdro_python_close.restype = None
_c.wdro_python_may_repeat.restype = ctypes.c_bool


class Error(ValueError):
    """Bad input, or a file that cannot be read or written. The text is the command line's."""

    __module__ = "wdro"


class InputWarning(UserWarning):
    """Part of the input was left out, or read in a way that may not be meant."""

    __module__ = "wdro"


def version() -> str:
    return str(_c.wdro_version().decode())


def may_repeat(option: str) -> bool:
    return bool(_c.wdro_python_may_repeat(option.encode()))


@dataclass
class Reply:
    """A request's exit code, and all that it emitted under each name."""

    code: int = 0
    parts: dict[str, list[bytes]] = field(default_factory=dict)

    def texts(self, name: str) -> list[str]:
        return [part.decode(errors="replace") for part in self.parts.get(name, [])]

    def text(self, name: str) -> str:
        return "".join(self.texts(name))

    def numbers(self, name: str) -> Array:
        return np.frombuffer(b"".join(self.parts.get(name, []))).copy()

    def error(self) -> Error:
        return Error("\n".join(self.texts("messages")))


class Session:
    """A model, its samples and a solver, in the library's memory. One request runs at a time."""

    _last_interrupt = -float("inf")

    def __init__(self) -> None:
        self._handle = ctypes.c_void_p(_c.wdro_python_open())
        if not self._handle:
            raise MemoryError
        # At exit, a thread may still be solving.
        weakref.finalize(self, _c.wdro_python_close, self._handle).atexit = False

    def request(self, request: str, arguments: Sequence[str], inputs: Inputs) -> Reply:
        if any("\0" in argument for argument in arguments):
            raise Error("wdro: an option or a path holds a NUL character")
        held = {
            os.fsencode(name): np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data
            for name, data in inputs.items()
        }
        argv = (ctypes.c_char_p * len(arguments))(*map(os.fsencode, arguments))
        interrupted = ctypes.c_int(0)
        reply = Reply()
        lost: list[MemoryError] = []

        def fetch(name: bytes, size: Any) -> int | None:
            size[0] = held[name].nbytes if name in held else 0
            return held[name].ctypes.data if name in held else None

        def emit(name: bytes, address: int, size: int) -> None:
            try:
                data = (ctypes.c_char * size).from_address(address).raw if size else b""
                reply.parts.setdefault(os.fsdecode(name), []).append(data)
            except MemoryError as error:
                lost.append(error)

        def work() -> None:
            callbacks = _Fetch(fetch), _Emit(emit), ctypes.byref(interrupted)
            reply.code = _c.wdro_python_request(
                self._handle, request.encode(), len(argv), argv, *callbacks
            )

        _run_interruptibly(work, interrupted)
        if interrupted.value:
            # Only a solve that was cut short has something to show for it. And a loop of solves
            # has to end somehow, so Ctrl-C twice in a row goes through.
            last, Session._last_interrupt = Session._last_interrupt, time.monotonic()
            stopped = request == "run" and reply.code == EXIT_UNFINISHED
            if not stopped or time.monotonic() - last < _SECOND_INTERRUPT:
                raise KeyboardInterrupt
        if lost:
            raise lost[0]
        if reply.code in (_EXIT_SYSTEM, _EXIT_USAGE):
            raise reply.error()
        return reply


def _run_interruptibly(work: Callable[[], None], interrupted: ctypes.c_int) -> None:
    """Python handles signals in the main thread, but not inside C; so another thread goes there."""
    if threading.current_thread() is not threading.main_thread():
        work()
        return
    done = threading.Event()

    def work_and_tell() -> None:
        try:
            work()
        finally:
            done.set()

    def wait() -> None:
        while not done.wait(0.05):
            pass

    try:
        threading.Thread(target=work_and_tell, name="wdro").start()
        try:
            wait()
        except KeyboardInterrupt:
            interrupted.value = 1
            wait()
    except BaseException:
        interrupted.value = 1
        raise
