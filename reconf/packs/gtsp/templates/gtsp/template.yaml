# One round trip through one node of each cluster. Distances come from a matrix named distances, or from coordinates.
pack: gtsp
