"""Starts a folder with a spec and its tables: from a public benchmark file, or from a template."""

from reconf.importers.formats import FORMATS, import_instance
from reconf.importers.starters import copy_starter, starters

__all__ = ["FORMATS", "copy_starter", "import_instance", "starters"]
