# Jobs come at random, at the rate `arrival_rate`. Each server has a mean time for a job, which varies by its `cv`.
pack: dispatch

metadata:
  servers: {mean: duration, cv: number}

define:
  spread: stdev(occupancy(s) for s in servers)

semantics:
  interarrival: exponential(1 / arrival_rate)
  service: gamma(server.mean, default(server.cv, 1))
  minimize:
    time in system: mean_time_in_system
