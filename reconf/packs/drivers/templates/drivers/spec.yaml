# Driver shifts for a day of bus or tram work, made from your labour rules.
#
# Put your own rows in the table beside this file, then run:  reconf solve spec.yaml -o duties.xlsx
# `reconf check spec.yaml` shows how the table was read, and the rules that it found.
name: Town service
extends: drivers

data:
  # A piece is a vehicle's work from one chance to change drivers to the next. Write 00:30 after midnight as 24:30.
  pieces: pieces.csv # id, vehicle, start, end, from, to

semantics:
  transfer: if(piece.to = next.from, 5min, 15min) # to get to the next spell; inf forbids it
  layover: 10min # a driver stays with the vehicle through a wait of up to this
  exactly_once: false # where two shifts share a piece, one driver rides along
  # A shift has start, end, worked, spreadover, spells, longest_spell, shortest_spell, meal_break, breaks,
  # sign_on, sign_off and pieces. A spell is an unbroken stretch on one vehicle.
  legal:
    working time: shift.worked <= 8h
    spreadover: shift.spreadover <= 11h
    spells: shift.spells <= 2
    time at the wheel: shift.longest_spell <= 4h 30min
    meal break: shift.worked <= 4h 30min or shift.meal_break >= 30min

# To add a rule, take away the # before the next line.
    # long enough: shift.worked >= 2h
