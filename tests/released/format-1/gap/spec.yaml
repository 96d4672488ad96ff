name: Translations
extends: gap
data:
  tasks: documents.csv
  resources: translators.csv # id and capacity (here in hours)
  costs: costs.csv # a row for each task, and a column for each resource
  loads: hours.csv # likewise; leave a cell empty where the resource cannot do the task
