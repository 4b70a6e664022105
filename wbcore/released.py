"""The module names of the first release, which keep working though their code is in folders."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

#: Each old name, and the modules that now hold what it held.
MOVED = {
    "bayes": ["fits.bayes"],
    "checks": ["core.checks"],
    "designs": ["core.designs"],
    "estimate": ["core.estimate"],
    "families": ["core.families"],
    "fitting": ["fits.single", "core.results"],
    "goodness": ["studies.goodness"],
    "linear": ["core.linear"],
    "loglik": ["core.loglik"],
    "model": ["core.model"],
    "nonparametric": ["core.nonparametric"],
    "numerics": ["core.numerics", "core.search"],
    "quantities": ["core.quantities", "core.distribution"],
    "results": ["core.results", "fits.region"],
    "sample": ["core.sample"],
    "streams": ["core.streams"],
    "study": ["studies.study"],
}


class MovedModule(ModuleType):
    """Stands under an old name, and imports the new modules when it is first asked for anything."""

    def __init__(self, old: str) -> None:
        super().__init__(f"wbcore.{old}", f"Now in wbcore.{MOVED[old][0]}.")
        self.__spec__, self._homes = ModuleSpec(self.__name__, None), MOVED[old]

    def __reduce__(self) -> tuple[object, ...]:
        return import_module, (self.__name__,)  # for a study's workers

    def __getattr__(self, name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            homes = (vars(import_module(f"wbcore.{home}")) for home in self._homes)
            held = {key: value for home in homes for key, value in home.items() if key[0] != "_"}
            if name == "__all__":
                return list(held)
            if name in held:
                return held[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def register() -> None:
    """Let ``import wbcore.study`` and the like find their modules."""
    for old in MOVED:
        sys.modules.setdefault(f"wbcore.{old}", MovedModule(old))
