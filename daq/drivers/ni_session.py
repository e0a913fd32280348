"""Reaching NI-DAQmx, on this computer or through a gRPC server, and its errors in plain words."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

import grpc
import nidaqmx
import nidaqmx.system
from nidaqmx import errors

from ..errors import DeviceError
from .base import Found
from .ni_modules import Module, describe, optional

_DEADLINE = 10.0  # s for any call to a server
_RESERVED = -50103
_UNPLUGGED = (-88705, -88708, -88709, -88710, -200045, -201003, -50405)
# After a replug, DAQmx may refuse a device's properties for as long as the process lives:
# https://github.com/ni/nidaqmx-python/issues/818
_described: dict[tuple[str | None, str, str], Module] = {}


class _Deadline(grpc.UnaryUnaryClientInterceptor):
    """nidaqmx sets no deadline, and would wait for ever on a cable that was pulled."""

    def intercept_unary_unary(
        self, continuation: Any, client_call_details: Any, request: Any
    ) -> Any:
        return continuation(client_call_details._replace(timeout=_DEADLINE), request)


class Session:
    """The tasks of one user of DAQmx."""

    def __init__(self, server: str | None) -> None:
        self._server = server
        self._tasks: list[Any] = []
        self._channel = None
        if server:
            options = [
                ("grpc.max_receive_message_length", -1),
                ("grpc.enable_http_proxy", 0),
                ("grpc.use_local_subchannel_pool", 1),  # or it inherits an old one's back-off
            ]
            channel = grpc.insecure_channel(server, options)
            self._channel = grpc.intercept_channel(channel, _Deadline())

    def _options(self) -> Any:
        return nidaqmx.GrpcSessionOptions(self._channel, "") if self._channel else None

    def _devices(self) -> list[Any]:
        return list(nidaqmx.system.System(self._options()).devices)

    def found(self) -> list[Found]:
        """Return every device that DAQmx lists, and disturb none."""
        return [Found(device.name, _summary(device)) for device in self._devices()]

    def modules(self, needed: Callable[[str], bool]) -> list[Module]:
        """Return the modules that answer. One that does not is reset, if its name is `needed`."""
        modules = []
        for device in self._devices():
            try:
                modules.append(self._describe(device))
            except errors.DaqError:
                if needed(device.name) and _reset(device):
                    modules.append(self._describe_after_reset(device))
        return modules

    def _describe(self, device: Any) -> Module:
        module = describe(device)
        _described[self._server, module.name, module.model] = module
        return module

    def _describe_after_reset(self, device: Any) -> Module:
        try:
            return self._describe(device)
        except errors.DaqError as error:
            if known := _described.get((self._server, device.name, device.product_type)):
                return known
            raise DeviceError(
                f"{device.name} is listed by DAQmx, but does not answer ({error.error_code}). "
                "Check its cable, test it in NI MAX, and start hoistlab again."
            ) from error

    def can_clock(self, line: str) -> bool:
        """Tell whether a digital line can be sampled on a clock. In doubt, it is tried."""
        channel = nidaqmx.system.PhysicalChannel(line, grpc_options=self._options())
        return optional(channel, "di_samp_clk_supported", True)

    def task(self) -> Any:
        """Return a new task. Its name is its own, lest a server attach it to another's."""
        self._tasks.append(nidaqmx.Task(f"hoistlab-{uuid4().hex}", grpc_options=self._options()))
        return self._tasks[-1]

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        """Turn whatever nidaqmx raises into a message for the user."""
        try:
            yield
        except errors.Error as error:
            raise DeviceError(self._explain(error)) from error

    def _explain(self, error: errors.Error) -> str:
        if isinstance(error, errors.DaqNotFoundError):
            return (
                "NI-DAQmx is not installed. Get it from ni.com, or run "
                "`python -m nidaqmx installdriver` where there is a network."
            )
        if isinstance(error, errors.DaqNotSupportedError):
            return (
                "NI-DAQmx does not run on this system. Run NI gRPC Device Server on a Windows or "
                "Linux computer, and name it with server under [device]."
            )
        if isinstance(error, errors.RpcError):
            return (
                f"no answer from the NI server {self._server}: {error.description}. "
                "Check the network cable, and that NI gRPC Device Server runs there."
            )
        code, said = getattr(error, "error_code", None), " ".join(str(error).split())
        if code == _RESERVED:
            return f"the NI device is busy ({code}). Close NI MAX or the other program that has it."
        if code in _UNPLUGGED:
            return f"lost the NI device ({code}). Check its cable and its power."
        return f"NI-DAQmx refused: {said}. Check [device] and [channels] against the modules."

    def close(self) -> None:
        while self._tasks:
            with suppress(errors.Error):
                self._tasks.pop().close()
        if self._channel:
            self._channel.close()


def _summary(device: Any) -> str:
    try:
        module = describe(device)
    except errors.DaqError as error:
        return f"does not answer ({error.error_code})"
    return module.model + (", simulated" if module.simulated else "")


def _reset(device: Any) -> bool:
    """Reset a device, and tell whether it is there."""
    try:
        device.reset_device()
    except errors.DaqError as error:
        if error.error_code not in _UNPLUGGED:
            raise
        return False
    return True
