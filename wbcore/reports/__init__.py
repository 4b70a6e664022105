"""What turns notebooks into reports: the ledger, the displays, the runner and the pages.

A notebook writes no file. Its figures and ledger rows travel in its outputs, where nbval can check
them, and :mod:`.run` takes them out.
"""

import logging

# Its notice about building a cache would land in a notebook's output on a new machine.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
