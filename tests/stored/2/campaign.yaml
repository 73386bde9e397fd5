instances: [instance.yaml]
objectives: [throughput, apron]
algorithms: [{name: milp, parameters: {levels: 3}}, fcfs]
certify: true
