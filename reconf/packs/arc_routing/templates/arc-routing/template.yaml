# Routes that serve streets. Each hook reads the column of its name, so most specs need only their tables.
pack: arc-routing
