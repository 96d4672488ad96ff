"""Li and Kwan's fuzzy simulated evolution, with the genetic algorithm that tunes its weights."""
