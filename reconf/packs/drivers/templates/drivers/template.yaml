# Shifts are generated from the pieces of work and the rules under `legal`.
# A shift costs 2000 and an hour from sign-on to sign-off costs 1, so the fewest shifts come first.
pack: drivers

semantics:
  cost: 2000 + shift.spreadover / 1h
