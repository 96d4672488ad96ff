"""The searches, which see a network only as services, the ways to do each, and the gaps between those ways."""
