"""A spec as a scheduling problem: its rules as arrays, the greedy builder, the verifier and explanations."""
