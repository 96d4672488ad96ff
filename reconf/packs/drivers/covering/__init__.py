"""Chooses the cheapest shifts that cover all pieces. It knows shifts only as sets of pieces with a cost."""
