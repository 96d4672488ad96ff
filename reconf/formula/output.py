"""Where a formula that runs as a routine leaves what does not fit its result."""

from reconf.native import Bundle, Floats


class Output(Bundle):
    values: Floats  # the items of the latest list; an interval is its start and its end
    failed: int = 0  # set by an evaluation error, and cleared only by the caller
