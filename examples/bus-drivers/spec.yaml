# A weekday of three bus lines. The duties are made from the vehicles' work and the agreement with the drivers.
name: Weekday duties
extends: drivers
time: {unit: minutes, start: 2027-03-22 00:00}

data:
  pieces: pieces.csv
  walk: # minutes between the places where drivers can change
    Depot: {Depot: 0, Station: 12, Market: 18, Hospital: 30}
    Station: {Depot: 12, Station: 0, Market: 8, Hospital: 22}
    Market: {Depot: 18, Station: 8, Market: 0, Hospital: 16}
    Hospital: {Depot: 30, Station: 22, Market: 16, Hospital: 0}

define:
  travel: walk["Depot", shift.sign_on] + walk[shift.sign_off, "Depot"]
  paid: max(6h, shift.spreadover - min(shift.meal_break, 1h) + travel) # an hour of the meal break is unpaid

semantics:
  legal:
    working time: shift.worked <= 8h 30min
    spreadover: shift.spreadover <= if(shift.start < at(start_time, "06:00"), 10h, 12h)
    spells: shift.spells <= 3
    time at the wheel: shift.longest_spell <= 4h 30min
    no scraps: shift.shortest_spell >= 1h 30min
    meal break: shift.worked <= 4h 30min or shift.meal_break >= 40min
    no sign-on at the hospital: shift.sign_on != "Hospital"
  transfer: 5min + walk[piece.to, next.from]
  layover: 5min
  exactly_once: true
  cost: 2000 + paid / 1h
