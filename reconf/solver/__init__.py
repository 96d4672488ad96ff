"""From a checked problem to a verified schedule: picks the searchers, runs them, and has the result judged."""
