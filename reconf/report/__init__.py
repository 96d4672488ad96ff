"""A verified schedule in the forms that people and programs read, and what `check` and `eval` show."""
