"""The reader's doubts and refusals, one small named rule each. ``rule`` says how one is written.

Refusals are called by the step that can see the fault:

- ``files``: the bytes are no table;
- ``options``: an option is wrong, or does not fit the table;
- ``questions``: detection cannot choose, and asks;
- ``repeats``: the rows are no lives;
- ``cells``: a cell cannot be what its column's role needs.

Doubts are all tried once the sample is made, by ``doubts.doubts_of``:

- ``signs``: the times, or the rows around them, show that something is amiss;
- ``choices``: the recipe holds a choice that may be wrong;
- ``unused``: a column that was left out may matter.
"""
