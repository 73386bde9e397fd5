"""`frontier`, the default solver: an anytime search on exact timing.

A plan is a sequence of landings, each with its runway and its exact best time. The search runs in
rounds. A round cuts the plan into stretches of 35 to 200 landings, and hands out tasks that each
improve a copy of one stretch (`tasks`). Annealing swaps, carries and shuffles aircraft, moves
batches of one wake class, and exchanges landings between runways. A beam search rebuilds the
stretch landing by landing. Splicing then keeps the best version of each part that any task saw.

If neither target order nor the order of closing windows is safe, the same search first minimises
the time by which windows are overrun (`first_plan`). Where windows are tight, some tasks may
overrun them for a while, at a price.

Long queues get rounds of their own (`queues`), and more of them the further the queues move
aircraft from their targets. With up to 12 wake classes, a beam that is guided by prices of runway
time rebuilds up to 400 landings. With more classes, on one runway without precedence, a population
of orders for up to 120 landings is crossed and annealed.

Beams over classes (`class_search`) apply if the aircraft fall into at most 24 groups of
interchangeable ones, and nobody gains by waiting. They take most of the budget for one objective,
and find the ends of a front. A beam that never drops a state is a complete search.

For a front (`pareto`), each round improves several weighted sums, each from the best plan for it in
an archive. From 40 aircraft up, a sweep then splices plans for many more weights. Weighted sums
miss the flat and hollow parts of a front, so rounds alternate with Pareto local search.

Landings at one instant that no order expresses are found last, by the programme (`simultaneous`).
"""
