"""A page in the browser, for people who use no terminal. It needs the extra ``app``.

It has no statistics and no reading of its own. :mod:`.session` keeps the user's file and settings,
and calls ``wb.analyze``; :mod:`.page` shows them as widgets; :mod:`.server` serves that by Voilà.
"""

#: The largest file that the page takes, in bytes. A larger one would keep it waiting too long.
LARGEST_UPLOAD = 10_000_000
