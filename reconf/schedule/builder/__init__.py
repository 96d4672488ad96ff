"""The greedy builder: takes tasks in a given order, and puts each where it does best at that moment.

`ordering` makes an order respect precedence, and `building` is the loop over its tasks. For one task, `choosing` tries
each resource, `window` bounds its start there, `gaps` walks the resource's list, and `timing` finds a start in one gap.
`booking` writes the choice into the timetable and takes it out again.
"""
