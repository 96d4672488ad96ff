# A night's baking. Dough is mixed, proves for neither too short nor too long, and shares an oven with other dough.
name: Bakery
time: {unit: minutes, start: 2027-05-08 02:00}

metadata:
  batches: {recipe: recipes}

data:
  recipes: recipes.csv
  batches: batches.csv
  resources:
    - {id: Mixer, does: mix, trays: 5}
    - {id: Deck oven, does: bake, trays: 8}
    - {id: Rack oven, does: bake, trays: 10}
  tasks: # each batch is mixed, and then baked
    for: b in batches for step in ["mix", "bake"]
    fields:
      id: b.id + " " + step
      batch: b
      recipe: b.recipe
      step: step

define:
  baked(b): end(b.id + " bake")

semantics:
  multitasking: grouped
  capability: task.step = resource.does
  duration: if(task.step = "mix", task.recipe.mix, task.recipe.bake)
  load: task.batch.trays
  capacity: resource.trays
  # The mixer takes one recipe at a time. An oven load shares its heat and its baking time.
  groupable: >
    task1.recipe = task2.recipe
    or (task1.step = "bake" and task1.recipe.heat = task2.recipe.heat and task1.recipe.bake = task2.recipe.bake)
  setup: if(task.step = "bake", abs(task.recipe.heat - previous.recipe.heat) / 6) # 6 degrees a minute
  after: if(task.step = "bake", task.batch.id + " mix")
  lag: task.recipe.least_proof
  max_lag: task.recipe.most_proof
  release: if(task.step = "bake", task.batch.due - 3h) # no earlier, or it would not be fresh
  minimize:
    minutes late: sum(max(0, baked(b) - b.due) for b in batches)
    oven time: 0.5 * sum(busytime(r) + preptime(r) for r in resources if r.does = "bake")

display:
  label: task.recipe.id + " for " + task.batch.customer
  colour: task.recipe
