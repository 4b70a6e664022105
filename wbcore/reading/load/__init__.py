"""From bytes to a table of cells, and from cells to numbers, dates and durations.

``files`` opens a source, and gives its grid by way of ``text`` or ``workbooks``. ``table`` cuts the
header and the rows of data out of the grid, as the options say. Nothing here chooses an option.
"""
