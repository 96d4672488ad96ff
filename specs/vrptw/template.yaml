# The rounds of vrplib, where each visit takes time and starts within a window.
# Vehicles leave at time.start at the earliest, and are back by time.end.
extends: vrplib

metadata:
  tasks: {service: duration, earliest: datetime, latest: datetime}

semantics:
  duration: task.service
  release: task.earliest
  latest_start: task.latest
