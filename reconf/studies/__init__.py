"""Many runs of one spec, side by side: what-if scenarios, and algorithms at one budget."""
