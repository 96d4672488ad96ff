"""How much a spec and its files may hold. Each limit is far above real use; docs/data.md lists them."""

from reconf.errors import Fault, Place, SpecError

MEGABYTE = 1_000_000

FILE_BYTES = 100 * MEGABYTE
SPEC_BYTES = 20 * MEGABYTE
JSON_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 250 * MEGABYTE
ROWS = 1_000_000
COLUMNS = 20_000
CELLS = 10_000_000
YAML_VALUES = 2_000_000  # with every alias written out
NESTING = 40
EXTENDS = 20
DECLARED_FIELDS = 10_000
DAYS = 40_000
FAULTS_A_COLUMN = 10


def refuse_above(limit: int, amount: int, what: str, place: Place, hint: str = "") -> None:
    if amount > limit:
        raise SpecError(Fault(f"this has more than {limit:,} {what}, which is the limit", place, hint))
