"""A regular package, so that `tests.support` is found here even where another `tests` is installed."""
