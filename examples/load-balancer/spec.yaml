# A video service sends each upload to one of eight encoders of three generations. The balancer cannot see their queues:
# it goes through a list of 64 slots, over and over.
name: Video encoders
pack: dispatch
time: {unit: seconds}

data:
  servers: encoders.csv
  uploads: uploads.csv # what a sample of uploads took on an encoder of speed 1
  uploads_an_hour: 1100

semantics:
  interarrival: exponential(1h / uploads_an_hour)
  service: empirical(server.start_up + u.seconds / server.speed for u in uploads)
  period: 64
  minimize:
    seconds to finish: mean_time_in_system
    uneven wear: 20 * stdev(occupancy(s) for s in servers)
  require:
    shared hosts stay cool: all(occupancy(s) <= 0.6 for s in servers if s.shared)
