name: mixed-mode
notes: ["This layout is an illustration, not a real airport."]
# Two runways far apart, each of which takes both arrivals and departures.
runways: [27L, 27R]
cross_separation: 0
