"""Running a notebook under Papermill, in this interpreter's own kernel."""

import logging
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from workbench.errors import InputError, unknown


class _OwnKernel(AsyncKernelManager):
    """Ignores the kernels that the user has registered, which may belong to other environments."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**{**options, "env": {**os.environ, "PLOTLY_RENDERER": "plotly_mimetype"}})


def check_parameters(notebook: Path, parameters: Mapping[str, Any]) -> None:
    """Papermill only warns of a parameter that the notebook lacks."""
    known = papermill.inspect_notebook(str(notebook))
    for name in parameters:
        if name not in known:
            raise InputError(unknown(f"parameter of {notebook.name}", name, known))


def execute(notebook: Path, executed: Path, parameters: Mapping[str, Any], cell_seconds: float) -> Any:
    """Run the notebook and return it. `executed` keeps what ran, even if a cell fails."""
    check_parameters(notebook, parameters)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with warnings.catch_warnings(action="ignore"):
        return papermill.execute_notebook(
            str(notebook),
            str(executed),
            dict(parameters),
            kernel_name="python3",
            kernel_manager_class=_OwnKernel,
            extra_arguments=["--log-level=ERROR"],
            progress_bar=False,
            request_save_on_cell_execute=False,
            execution_timeout=int(cell_seconds),
        )
