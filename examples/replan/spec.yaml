# It is noon, and Line 2 is down until 15:00. Keep what has started, and upset the rest no more than is worth it:
#   reconf solve spec.yaml --from morning.csv --now "2027-09-14 12:00"
name: Bottling, replanned at noon
extends: morning.yaml

data:
  breakdowns:
    - {line: Line 2, start: 2027-09-14 12:00, end: 2027-09-14 15:00}

semantics:
  resource_unavailable: interval(b.start, b.end, "breakdown") for b in breakdowns if b.line = resource
  pausable: true # the run that was cut short carries on after the repair
  minimize: # added to the morning's terms
    moved to another line: 25 * count(resourcefor(t) != was(t).resource for t in tasks)
    shifted: 0.05 * sum(abs(start(t) - was(t).start) for t in tasks)
