# Processes are spread over unequal servers, so that none runs hot and each is near the data that it reads.
name: Servers

data:
  tasks: processes.csv
  resources: servers.csv

define:
  busy(r): sum(t.cores for t in tasksfor(r)) / r.cores

semantics:
  capability: resource.gpu or not task.gpu
  load: [task.cores, task.memory]
  capacity: [resource.cores, resource.memory]
  different_resource: t for t in tasks if t.service = task.service # copies must not fail together
  minimize:
    busiest server: 100 * max(busy(r) for r in resources) # in percent
    traffic between racks: sum(t.traffic for t in tasks if resourcefor(t).rack != t.data_rack) / 100

display:
  colour: task.service
