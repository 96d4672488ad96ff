# A network of stations, each with one server and a finite buffer. The definitions serve any of the usual objectives.
pack: buffers

define:
  places: sum(buffer(s) for s in stations)
  speed: sum(rate(s) for s in stations)
  blocked: sum(blocking(s) for s in stations)
