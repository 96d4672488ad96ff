name: Town service
extends: drivers
data:
  pieces: pieces.csv # id, vehicle, start, end, from, to
semantics:
  transfer: if(piece.to = next.from, 5min, 15min) # to get to the next spell; inf forbids it
  layover: 10min # a driver stays with the vehicle through a wait of up to this
  exactly_once: false # where two shifts share a piece, one driver rides along
  legal:
    working time: shift.worked <= 8h
    spreadover: shift.spreadover <= 11h
    spells: shift.spells <= 2
    time at the wheel: shift.longest_spell <= 4h 30min
    meal break: shift.worked <= 4h 30min or shift.meal_break >= 30min
