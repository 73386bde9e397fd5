# Each policy with all its parameters.
instances: [instance.yaml]
policies:
- name: fcfs
  parameters: {}
- name: dls
  parameters:
    places: 5
    share: 0.5
    descents: 30
- name: frontier
  parameters:
    weights:
      delay: 1.0
      apron: 0.0
      fuel: 0.0
    max_delay_seconds: null
    moves: 100
