"""A notebook's kernel: this interpreter and this wbcore, whatever is in the user's home folder."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import psutil
from filelock import FileLock
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

from . import shipped

_MARK = "wbcore-scratch"
_LONGEST_SOCKET = 100  #: the bytes that a socket's path may take, on macOS
_USER_SETTINGS = "MPLBACKEND", "PYTHONINSPECT", "PYTHONOPTIMIZE", "PYTHONSTARTUP", "PYTHONWARNINGS"
_THREADS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder. Those of runs that were killed are removed first."""
    for mark in Path(tempfile.gettempdir()).glob(f"wbcore-*/{_MARK}"):
        with suppress(OSError):  # it is in use, or is another user's
            with FileLock(mark.with_suffix(".lock"), blocking=False):
                pass
            shutil.rmtree(mark.parent)
    with tempfile.TemporaryDirectory(prefix="wbcore-", ignore_cleanup_errors=True) as name:
        mark = Path(name, _MARK)
        with FileLock(mark.with_suffix(".lock")):
            mark.touch()
            try:
                yield mark.parent
            finally:
                mark.unlink(missing_ok=True)


def environment(home: Path) -> dict[str, str]:
    """This process's environment, with the empty folder ``home`` in place of the user's settings.

    matplotlib's list of fonts, which is slow to build, is still taken from the user's cache.
    """
    (home / "matplotlibrc").touch()
    own = {name: value for name, value in os.environ.items() if name not in _USER_SETTINGS}
    own |= dict.fromkeys(("IPYTHONDIR", "MATPLOTLIBRC", "XDG_CONFIG_HOME"), str(home))
    own |= dict.fromkeys(_THREADS, "1")  # the work is shared out among processes
    # glibc then keeps numpy's temporary arrays for reuse, and does not return each to the system.
    own |= {"MALLOC_MMAP_THRESHOLD_": str(1 << 25), "MALLOC_TRIM_THRESHOLD_": str(1 << 27)}
    if (shipped.ROOT / "wbcore").is_dir():  # a checkout, which need not be the one installed
        paths = str(shipped.ROOT), own.get("PYTHONPATH")
        own["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return own


class Kernel:
    """One kernel, which papermill starts through :meth:`manager` and any thread may stop."""

    def __init__(self, home: Path, folder: Path, settings: Mapping[str, str]) -> None:
        self.home, self.folder, self.settings = home, folder, settings
        self.process: psutil.Process | None = None

    def manager(self) -> type[AsyncKernelManager]:
        """The class with which to start it. It looks up no kernelspec."""
        kernel, socket = self, self.home / "kernel"

        class Manager(AsyncKernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
                return KernelSpec(argv=command, language="python")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                self.connection_file = f"{socket}.json"
                if os.name == "posix" and len(bytes(socket)) < _LONGEST_SOCKET:
                    self.transport, self.ip = "ipc", str(socket)  # two runs can race for a port
                env = environment(kernel.home) | dict(kernel.settings)
                with (kernel.home / "log").open("wb") as log:
                    await super().start_kernel(
                        **options, cwd=str(kernel.folder), env=env, stdout=log, stderr=log
                    )
                kernel.process = psutil.Process(cast(LocalProvisioner, self.provisioner).pid)

        return Manager

    def stop(self) -> None:
        """End it at once. Its workers then end by themselves."""
        if self.process:
            with suppress(psutil.NoSuchProcess):
                self.process.kill()

    def last_words(self) -> str:
        """The last line that it wrote outside any cell."""
        log = self.home / "log"
        return log.read_text("utf-8", "replace").strip().rpartition("\n")[2] if log.exists() else ""
