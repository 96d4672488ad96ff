"""The general improver, which takes any spec.

It anneals the builder's genes: the order of the tasks, and the choices that the builder would otherwise make greedily.
A small steady-state population keeps the result of each annealing episode and breeds the starts of later ones.
"""
