instances: [instance.yaml]
policies: [fcfs, dls]
seeds: 2
