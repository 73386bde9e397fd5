"""Long queues, where a better order lies too many moves away for annealing to reach it."""
