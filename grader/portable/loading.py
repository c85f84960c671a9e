"""The loader, under the name that the manual gives it."""

from .loader.loading import LoadedWork, load, load_sheets
from .loader.patching import patched

__all__ = ["LoadedWork", "load", "load_sheets", "patched"]
