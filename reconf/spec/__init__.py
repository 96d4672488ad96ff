"""Reads YAML and tables into a validated `Spec`."""

from reconf.spec.calendars import Calendar
from reconf.spec.document import parse_setting, templates
from reconf.spec.extension import json_schema
from reconf.spec.grid import Grid, Sheet, as_sheet, field_name
from reconf.spec.load import load_spec
from reconf.spec.schema import Solver
from reconf.spec.sources import read_grid
from reconf.spec.spec import Need, Objective, Reading, Spec
from reconf.spec.timeline import Timeline

__all__ = [
    "Calendar",
    "Grid",
    "Need",
    "Objective",
    "Reading",
    "Sheet",
    "Solver",
    "Spec",
    "Timeline",
    "as_sheet",
    "field_name",
    "json_schema",
    "load_spec",
    "parse_setting",
    "read_grid",
    "templates",
]
