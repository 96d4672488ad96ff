"""Search methods, and running them on several threads. Nothing here knows about scheduling."""
