"""The module in which the first release's pickles look for the `Candidate` of `find`."""

from importlib import import_module


def __getattr__(name: str) -> object:
    if name != "Candidate":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("..lookup.find", __package__).Candidate
