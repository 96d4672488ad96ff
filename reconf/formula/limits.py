"""How large a formula may be and how much it may do. Each limit is far above real use."""

MAX_LENGTH = 20_000  # characters
MAX_DEPTH = 100  # operations within operations, once definitions are written out
MAX_CHOICES = 40  # `if`, `default`, `and` and `or` within each other's later parts
MAX_LOOPS = 8  # `for` within `for`
MAX_COMPARED_LISTS = 4  # lists within lists, in values that are compared
MAX_SIZE = 20_000  # operations, once definitions are written out
MAX_RANGE = 1_000_000  # numbers in one `range`
MAX_ITEMS = 2_000_000  # items in a list that a formula builds
MAX_TEXT = 10_000  # characters in a text that a formula builds
MAX_STEPS = 30_000_000  # items that one evaluation may go through
