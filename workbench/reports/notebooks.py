"""Running a notebook under Papermill, in this interpreter's own kernel."""

import logging
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from weakref import WeakSet

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from workbench.errors import InputError, unknown

_KERNELS: WeakSet[Any] = WeakSet()


class _OwnKernel(AsyncKernelManager):
    """Ignores the kernels that the user has registered, which may belong to other environments."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        _KERNELS.add(self)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**{**options, "env": {**os.environ, "PLOTLY_RENDERER": "plotly_mimetype"}})


def kill_kernels() -> None:
    """End the notebooks that other threads are running: Ctrl-C does not reach their kernels."""
    for kernel in list(_KERNELS):
        if process := getattr(kernel.provisioner, "process", None):
            process.kill()


def cause_of(error: BaseException) -> str:
    """Why a notebook failed, in a line."""
    if isinstance(error, CellTimeoutError):
        return "it hung, or ran past its timeout"
    if isinstance(error, DeadKernelError):
        return "its kernel was killed, perhaps for lack of memory"
    return str(getattr(error, "evalue", error)).strip().partition("\n")[0] or type(error).__name__


def check_parameters(notebook: Path, parameters: Mapping[str, Any]) -> None:
    """Papermill only warns of a parameter that the notebook lacks."""
    known = papermill.inspect_notebook(str(notebook))
    for name in parameters:
        if name not in known:
            raise InputError(unknown(f"parameter of {notebook.name}", name, known))


def execute(notebook: Path, executed: Path, parameters: Mapping[str, Any], seconds: float) -> Any:
    """Run the notebook within so many seconds, and return it. `executed` keeps what ran, even if a cell fails."""
    deadline = time.monotonic() + seconds
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    return papermill.execute_notebook(
        str(notebook),
        str(executed),
        dict(parameters),
        kernel_name="python3",
        kernel_manager_class=_OwnKernel,
        extra_arguments=["--log-level=ERROR"],
        progress_bar=False,
        request_save_on_cell_execute=False,
        timeout_func=lambda cell: max(1, round(deadline - time.monotonic())),
    )
