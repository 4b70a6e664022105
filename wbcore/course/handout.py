"""Copy the lessons and the sample files into a student's folder."""

from collections.abc import Iterator
from pathlib import Path

from ..reports import shipped

SOLUTIONS = "lesson_solutions", "solutions"


def _originals(with_solutions: bool) -> Iterator[tuple[Path, Path]]:
    """Each file's place in the student's folder, and its original."""
    for name in *shipped.LESSONS, "explorer":
        yield Path(f"{name}.ipynb"), shipped.notebook(name)
    for sample in sorted((shipped.ROOT / "data" / "samples").glob("*.csv")):
        yield Path("samples", sample.name), sample
    for name in SOLUTIONS if with_solutions else ():
        yield Path("solutions", f"{name}.ipynb"), shipped.notebook(name)


def hand_out(folder: Path, with_solutions: bool = False) -> tuple[list[Path], list[Path]]:
    """Copy the course into a folder. No file or link that is already there is touched.

    Parameters
    ----------
    folder : Path
        It is made if need be.
    with_solutions : bool
        Whether to add the solutions, in a folder of their own.

    Returns
    -------
    copied, kept : list of Path
        The files that were written, and those that were there already, relative to ``folder``.
    """
    originals = dict(_originals(with_solutions))
    for home in sorted({(folder / place).parent for place in originals}):
        if home.exists() and not home.is_dir():
            raise ValueError(f"{home} is a file, but must be a folder; name another place")
    copied, kept = [], []
    for place, original in originals.items():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / place).open("xb") as copy:  # "x" fails if anything is in the way
                copy.write(original.read_bytes())
        except FileExistsError:
            kept.append(place)
        else:
            copied.append(place)
    return copied, kept
