# The experiment of Vié, Zufferey and Leus. Run it with: alpmo simulate configs/vie.yaml
# Their traffic is not public. These scenarios have their numbers of flights; the peaks, the
# irregularity and the wind's persistence are fitted to their FCFS figures alone, by
# python -m experiments.reproductions.vie --calibrate
name: Vié, Zufferey and Leus

traffic:
  - {flights: 59, peak: 1.4, irregularity: 0.75, seed: 1}
  - {flights: 35, peak: 2.0, irregularity: 0.75, seed: 2}
  - {flights: 64, peak: 1.4, irregularity: 0.75, seed: 3}
  - {flights: 79, peak: 1.8, irregularity: 0.75, seed: 4}
  - {flights: 53, peak: 2.0, irregularity: 0.75, seed: 5}
  - {flights: 79, peak: 1.6, irregularity: 0.75, seed: 6}
  - {flights: 75, peak: 1.3, irregularity: 0.75, seed: 7}
  - {flights: 75, peak: 1.8, irregularity: 0.75, seed: 8}
  - {flights: 62, peak: 2.0, irregularity: 0.75, seed: 9}
  - {flights: 70, peak: 1.6, irregularity: 0.75, seed: 10}
  - {flights: 72, peak: 1.6, irregularity: 0.75, seed: 11}
  - {flights: 71, peak: 1.3, irregularity: 0.75, seed: 12}
  - {flights: 97, peak: 1.3, irregularity: 0.75, seed: 13}
  - {flights: 61, peak: 1.4, irregularity: 0.75, seed: 14}
  - {flights: 97, peak: 1.0, irregularity: 0.75, seed: 15}

pop_ups: 0.1
horizon: {window_minutes: 45, frozen_minutes: 15, step_seconds: 30}
wind: {deviation: 0.07, persistence_minutes: 240}
seeds: 5

policies:
  - fcfs
  - dls
  - frontier
  - {name: frontier, label: frontier cap 750 s, parameters: {max_delay_seconds: 750}}
  - {name: frontier, label: frontier cap 600 s, parameters: {max_delay_seconds: 600}}
  - {name: frontier, label: frontier cap 450 s, parameters: {max_delay_seconds: 450}}
