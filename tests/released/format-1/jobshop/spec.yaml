name: Joinery
extends: jobshop
time: {unit: minutes, start: 2027-03-22 08:00}
data:
  tasks: steps.csv # id, job, machine, duration, and the steps that it comes after
  resources: machines.csv
