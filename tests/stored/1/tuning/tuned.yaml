# On fresh seeds, the chosen levels are no better than the defaults: mean response 0.69476 against
# 0.72671, ahead in 2 of 5 pairs (one-sided signed-rank test, p = 0.78). Keep the defaults.
name: tuning, tuned
objectives: [throughput, apron, fuel]
instances:
- {source: instances/0b08b8a8d208d3b17631e098b7c51953.json, label: generated-4-load1.5-seed1}
algorithms:
- name: mopso
  label: tuned
  parameters: {population: 4, repository: 4, inertia: 0.2}
- name: mopso
  label: default
  parameters: {population: 4, repository: 4}
seeds: [3, 4, 5, 6, 7]
budget: {evaluations: 24}
