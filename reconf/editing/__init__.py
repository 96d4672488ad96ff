"""What an editor of specs and plans needs, as plain data. Paths are relative to the working folder.

Nothing here writes a spec or a table. A change is given back as `Written`, for the caller to save.
"""

from reconf.editing.beginnings import draft_spec, preview, starter_files, starters
from reconf.editing.changes import Written, changed_spec, with_pins
from reconf.editing.opening import Opened, open_spec
from reconf.editing.outline import outline
from reconf.editing.plans import explanation, formats_of, moved, plan_view, score
from reconf.editing.samples import samples
from reconf.editing.sheets import read_table, rewritten_table, table_as_csv

__all__ = [
    "Opened",
    "Written",
    "changed_spec",
    "draft_spec",
    "explanation",
    "formats_of",
    "moved",
    "open_spec",
    "outline",
    "plan_view",
    "preview",
    "read_table",
    "rewritten_table",
    "samples",
    "score",
    "starter_files",
    "starters",
    "table_as_csv",
    "with_pins",
]
