"""Compile the kernels that most tests need, so that no two processes of theirs both do."""

import alpmo

instance = alpmo.read("arrivals20")
for algorithm, evaluations in (("frontier", 300_000), ("fcfs", 10), ("nsga2", 200)):
    for objectives in ("throughput,apron,fuel", "apron"):
        alpmo.solve(instance, algorithm, objectives=objectives, evaluations=evaluations, threads=1)
