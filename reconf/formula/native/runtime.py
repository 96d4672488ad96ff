"""How generated code holds values, and the kernels that it calls on them.

A number is a float, and NaN if absent. Anything else is an int, and -1 if absent: a truth value is 0 or 1, a row its
index, and the rest the address in `memory` of a length and that many floats.

| value | floats |
|---|---|
| list, record | its items or fields |
| text | character codes. Equal texts have one address |
| map, index | pairs of key and value, in the order of the keys |
| matrix | rows, columns, where it starts in `cells`, the maps of its row and column names |

The data lies at the start of `memory`. A program that builds values has, in each thread, a stack for the items of
unfinished ones and then an arena for finished ones, both emptied before each evaluation.
"""

import math

from reconf.formula.limits import MAX_ITEMS, MAX_TEXT
from reconf.formula.output import Output
from reconf.formula.text import BLANKS, LONGEST_NUMBER, SEPARATORS, write_number
from reconf.native import Bundle, Floats, Ints, kernel, wrapped

FAILED = -2  # in place of an int: computing it was an error
FAILED_NUMBER = -1.2345678901234567e-280
NO_NUMBER_AT, NO_HANDLE_AT = 0, 1  # `memory` starts with the two absent values
STACK_FLOATS = 2 * MAX_ITEMS
ARENA_FLOATS = 8 * MAX_ITEMS

# Where a program turns stored numbers into text, one whose spelling is unusual (007) travels as a float from a
# narrow band that no calculation lands in. The float gives the address of the number and its text.
SPELT_STEP = 2.0**-900
SPELT_BASE = 0x1A3C57 * 2.0**32 * SPELT_STEP

_SEPARATORS = tuple(float(ord(letter)) for letter in SEPARATORS)
_BLANKS = tuple(float(ord(letter)) for letter in BLANKS)
_MIXER = 0x1E3779B97F4A7C15


class Context(Bundle):
    """A subclass adds the host's `state`."""

    which: int  # the formula to evaluate
    memory: Floats
    places: Ints  # where each constant and each column is
    cells: Floats
    output: Output
    texts: int  # the list of all texts in the data, sorted
    stack_start: int
    stack: int = 0
    top: int = 0
    built_texts: int = 0  # the root of a search tree in the arena, or 0


@kernel(inline=True)
def clear(context: Context) -> None:
    context.stack = context.stack_start
    context.top = context.stack_start + STACK_FLOATS
    context.built_texts = 0


@kernel(inline=True)
def push(context: Context, item: float) -> None:
    """A full stack keeps its last slot for whatever else comes, and `finish` then fails."""
    context.memory[context.stack] = item
    if context.stack < context.stack_start + STACK_FLOATS - 1:
        context.stack += 1


@kernel
def finish(context: Context, start: int) -> int:
    """Moves what was pushed from `start` on to the arena."""
    memory, handle, length = context.memory, context.top, context.stack - start
    if length > MAX_ITEMS or context.stack == context.stack_start + STACK_FLOATS - 1 or handle + length >= len(memory):
        return FAILED
    memory[handle] = length
    for at in range(length):
        memory[handle + 1 + at] = memory[start + at]
    context.top = handle + 1 + length
    context.stack = start
    return handle


@kernel
def finish_distinct(context: Context, start: int) -> int:
    """The same without repeats, which a hash table in the free part of the arena finds."""
    memory, table, size = context.memory, context.top, 4
    while size < 2 * (context.stack - start):
        size *= 2
    if context.stack - start > MAX_ITEMS or table + size >= len(memory):
        return FAILED
    for slot in range(size):
        memory[table + slot] = math.nan
    end = start
    for at in range(start, context.stack):
        item = memory[at]
        slot = (wrapped(int(abs(item) * 1048576.0) if abs(item) < 4e12 else 0, _MIXER, 0) >> 38) & (size - 1)
        while memory[table + slot] == memory[table + slot] and memory[table + slot] != item:
            slot = (slot + 1) & (size - 1)
        if memory[table + slot] != item:
            memory[table + slot] = memory[end] = item
            end += 1
    context.stack = end
    return finish(context, start)


@kernel(inline=True)
def locate(memory: Floats, pairs: int, key: float, exact: bool, otherwise: int) -> int:
    """The address of a key's value in a map. If not `exact`, that of the last key that is not above it."""
    count = int(memory[pairs]) >> 1 if pairs >= 0 else 0
    if count == 0:
        return otherwise
    at = pairs + 1
    while count > 1:
        half = count >> 1
        at += 2 * half * (memory[at + 2 * half] <= key)
        count -= half
    return at + 1 if (memory[at] == key if exact else memory[at] <= key) else otherwise


@kernel(inline=True)
def entry_at(memory: Floats, items: int, position: float, otherwise: int) -> int:
    if items < 0 or position != position:
        return otherwise
    return items + int(position) if 1.0 <= position <= memory[items] and position == int(position) else FAILED


@kernel(inline=True)
def cell(context: Context, matrix: int, row: float, column: float) -> float:
    memory = context.memory
    if (matrix < 0) | (row != row) | (column != column):
        return math.nan
    width = memory[matrix + 2]
    inside = (row >= 1.0) & (row <= memory[matrix + 1]) & (column >= 1.0) & (column <= width)
    if not inside or (row != int(row)) | (column != int(column)):
        return FAILED_NUMBER
    return context.cells[int(memory[matrix + 3] + (row - 1.0) * width + column - 1.0)]


@kernel(inline=True)
def _spelling_at(context: Context, number: float) -> int:
    address = (number - SPELT_BASE) / SPELT_STEP
    return int(address) if 0.0 < address < context.stack_start - 2 else 0


@kernel
def plain(context: Context, number: float) -> float:
    address = _spelling_at(context, number)
    return context.memory[address + 1] if address else number


@kernel
def compare_texts(memory: Floats, a: int, b: int) -> float:
    """Below 0 if `a` sorts first, and 0 if they are equal."""
    for at in range(1, 1 + int(memory[a] if memory[a] < memory[b] else memory[b])):
        if memory[a + at] != memory[b + at]:
            return memory[a + at] - memory[b + at]
    return memory[a] - memory[b]


@kernel
def _settle(context: Context, length: int) -> int:
    """The one address of the text whose characters were just written at the top of the arena."""
    memory, text = context.memory, context.top
    memory[text] = length
    low, high = 0, int(memory[context.texts])
    while low < high:
        middle = (low + high) >> 1
        known = int(memory[context.texts + 1 + middle])
        order = compare_texts(memory, text, known)
        if order == 0.0:
            return known
        low, high = (low, middle) if order < 0.0 else (middle + 1, high)
    # A built text is followed by its two branches in the tree. The bits of its hash choose the way down.
    way = 0
    for at in range(length):
        way = wrapped(way + int(memory[text + 1 + at]) & 0xFFFFFFFFFFFF, _MIXER, 0) >> 15
    known, link = context.built_texts, 0
    while known:
        if compare_texts(memory, text, known) == 0.0:
            return known
        link = known + 1 + int(memory[known]) + (way & 1)
        known, way = int(memory[link]), way >> 1
    if link:
        memory[link] = text
    else:
        context.built_texts = text
    memory[text + length + 1] = memory[text + length + 2] = 0.0
    context.top = text + length + 3
    return text


@kernel(inline=True)
def _has_room(context: Context, characters: int) -> bool:
    return context.top + characters + 3 < len(context.memory)


@kernel(inline=True)
def _copy(memory: Floats, source: int, target: int, length: int) -> None:
    for at in range(length):
        memory[target + at] = memory[source + at]


@kernel
def join_texts(context: Context, a: int, b: int) -> int:
    if a < 0 or b < 0:
        return -1
    memory = context.memory
    first, second = int(memory[a]), int(memory[b])
    if first + second > MAX_TEXT or not _has_room(context, first + second):
        return FAILED
    _copy(memory, a + 1, context.top + 1, first)
    _copy(memory, b + 1, context.top + 1 + first, second)
    return _settle(context, first + second)


@kernel
def number_text(context: Context, number: float) -> int:
    if number != number:
        return -1
    address = _spelling_at(context, number)
    if address:
        return int(context.memory[address + 2])
    if not _has_room(context, LONGEST_NUMBER):
        return FAILED
    return _settle(context, write_number(context.memory, context.top + 1, number) - context.top - 1)


@kernel
def split_text(context: Context, text: int) -> int:
    if text < 0:
        return -1
    memory, start, end = context.memory, context.stack, text + 1 + int(context.memory[text])
    first = last = 0  # of the characters that are not blank, in the part being read
    for at in range(text + 1, end + 1):
        if at < end and memory[at] not in _SEPARATORS:
            if memory[at] not in _BLANKS:
                first, last = first or at, at
        elif first:
            if not _has_room(context, last + 1 - first):
                return FAILED
            _copy(memory, first, context.top + 1, last + 1 - first)
            push(context, _settle(context, last + 1 - first))
            first = 0
    return finish(context, start)
