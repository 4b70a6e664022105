"""The tests, and the kernels that nbval starts, see none of the user's own settings."""

import os
from contextlib import ExitStack
from unittest import mock

from wbcore.reports import kernel


def pytest_configure(config):
    stack = ExitStack()
    config.add_cleanup(stack.close)
    home = stack.enter_context(kernel.scratch())
    stack.enter_context(mock.patch.dict(os.environ, kernel.environment(home), clear=True))
