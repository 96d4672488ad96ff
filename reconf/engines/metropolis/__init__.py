"""`saad`, `2mt` and `rt` for schedules: the searches of `search.metropolis` on genes or, for `saad`, on a tour."""
