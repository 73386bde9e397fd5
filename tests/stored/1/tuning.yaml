instances: [instance.yaml]
algorithm: {name: mopso, parameters: {population: 4, repository: 4}}
factors: {inertia: [0.2, 0.6]}
seeds: 2
confirmation_runs: 5
budget: {evaluations: 24}
