# The cheapest choice of given shifts that covers every piece. A shift costs what its column `cost` says.
pack: drivers
