"""One module for each kind of file. Each has a `KIND`, and is found by being here."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from recordkeeping.errors import Refusal
from settlement.intake.kind import Kind
from settlement.intake.reader.problems import listed, quoted
from tariffs.engine.names import did_you_mean


@cache
def all_kinds() -> dict[str, Kind]:
    kinds = (import_module(f"{__name__}.{module.name}").KIND for module in iter_modules(__path__))
    return {kind.name: kind for kind in kinds}


def kind_named(name: str) -> Kind:
    kinds = all_kinds()
    if kind := kinds.get(name.lower().replace("-", "_").replace(" ", "_")):
        return kind
    hint = did_you_mean(name, kinds) or f" Choose {listed(kinds)}."
    raise Refusal(f"There is no kind of file named {quoted(name)}.{hint}")
