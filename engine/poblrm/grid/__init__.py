"""The dose grid: its partial order, its down-sets and its orderings."""
