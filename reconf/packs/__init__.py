"""The packs that come with reconf. The core finds them through entry points, as it does those of others."""
