# A job shop in which no job overtakes another.
extends: jobshop

semantics:
  same_order: task.job
