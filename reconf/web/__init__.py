"""`reconf serve`: a page and an HTTP API over one folder. `README.md` beside this file is the map."""
