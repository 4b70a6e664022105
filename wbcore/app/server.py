"""Serve the app's notebook with Voilà: on the loopback address alone, behind a token."""

import json
import logging
import os
import re
import secrets
import shutil
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from html import escape
from pathlib import Path

from tornado import httputil, ioloop, web
from voila.app import Voila

from ..reports import kernel, shipped
from . import LARGEST_UPLOAD

LOOPBACK = "127.0.0.1"
#: Voilà's usual port, and how many after it are tried if the user has named none.
USUAL_PORT, PORTS_TRIED = 8866, 50

#: The browser may load nothing but what this server gives it.
_CONTENT_POLICY = (
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'"
)
_LINK_TO_THE_NETWORK = re.compile(rb'<link [^>]*href="https?://[^>]*>')


class _WithoutRemoteFonts(web.OutputTransform):
    """Take out Voilà's links to an icon font on the network, which the app never uses."""

    def transform_first_chunk(
        self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, httputil.HTTPHeaders, bytes]:
        self.is_a_page = headers.get("Content-Type", "").startswith("text/html")
        chunk = self.transform_chunk(chunk, finishing)
        if self.is_a_page and finishing and "Content-Length" in headers:
            headers["Content-Length"] = str(len(chunk))
        return status_code, headers, chunk

    def transform_chunk(self, chunk: bytes, finishing: bool) -> bytes:
        return _LINK_TO_THE_NETWORK.sub(b"", chunk) if self.is_a_page else chunk


def serve(port: int | None, open_browser: bool, tell: Callable[[str], None]) -> None:
    """Serve the page until the user interrupts it. ``tell`` gets its address."""
    port, token = _free_port(port), secrets.token_urlsafe(24)
    address = f"http://{LOOPBACK}:{port}/?token={token}"
    logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of Voilà's own settings
    with kernel.scratch() as home:
        notebook = _private_folder(home)
        os.environ.update(JUPYTER_PATH=str(home), JUPYTER_CONFIG_DIR=str(home))
        server = Voila(config_file_paths=[str(home)], connection_dir_root=str(home), token=token)
        server.tornado_settings = {
            "allow_remote_access": False,  # which refuses a request under any other host name
            "websocket_max_message_size": 2 * LARGEST_UPLOAD,
            "headers": {"Content-Security-Policy": _CONTENT_POLICY},
        }
        server.initialize(
            [
                str(notebook),
                "--no-browser",
                f"--Voila.ip={LOOPBACK}",
                f"--port={port}",
                "--Voila.port_retries=0",
                "--Voila.log_level=ERROR",
                "--VoilaConfiguration.file_denylist=.*",
                f"--KernelManager.transport={'ipc' if os.name == 'posix' else 'tcp'}",
            ]
        )

        def listening() -> None:
            server.app.add_transform(_WithoutRemoteFonts)
            tell(f"wbcore is at {address}\nPress Ctrl-C to stop it.")
            if open_browser:
                _open(address, home)

        ioloop.IOLoop.current().add_callback(listening)
        server.start()


def _free_port(asked: int | None) -> int:
    """The port that was asked for, or else the first free one. 0 asks for any."""
    if asked is not None and not 0 <= asked < 2**16:
        raise ValueError(f"port is {asked}, but must be from 0 to {2**16 - 1}")
    for port in range(USUAL_PORT, USUAL_PORT + PORTS_TRIED) if asked is None else [asked]:
        try:
            with socket.create_server((LOOPBACK, port)) as trial:
                return int(trial.getsockname()[1])
        except OSError as error:
            reason = os.strerror(error.errno or 0)
    raise ValueError(f"the port {port} cannot be used ({reason}); choose another with --port")


def _private_folder(home: Path) -> Path:
    """Set up a kernel of this interpreter, and a folder that holds the notebook alone."""
    own = kernel.environment(home) | {"TMPDIR": str(home)}  # so that no upload outlives the server
    specification = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
        "env": {name: value for name, value in own.items() if os.environ.get(name) != value},
    }
    for folder in "kernels/python3", "served":
        (home / folder).mkdir(parents=True)
    (home / "kernels/python3/kernel.json").write_text(json.dumps(specification))
    return Path(shutil.copy(shipped.notebook("app"), home / "served" / "wbcore.ipynb"))


def _open(address: str, home: Path) -> None:
    """Open the page by way of a private file, as others could read the token on a command line."""
    forward = home / "open.html"
    forward.write_text(f'<meta http-equiv="refresh" content="0; url={escape(address)}">')
    threading.Thread(target=webbrowser.open, args=[forward.as_uri()], daemon=True).start()
