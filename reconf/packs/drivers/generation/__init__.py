"""Makes legal shifts from the labour rules: all of them if they are few enough, or else the most promising."""
