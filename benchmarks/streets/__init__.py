"""Towns, bounds and a baseline for the arc-routing benchmark. None of them uses the pack's code."""
