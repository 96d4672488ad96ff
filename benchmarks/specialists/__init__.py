"""The solvers that reconf is compared with. None of them reads or solves anything through reconf."""
