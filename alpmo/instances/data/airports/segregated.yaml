name: segregated
notes: ["This layout is an illustration, not a real airport."]
# Two runways far apart: one takes all arrivals, and the other all departures.
runways: [27L, 27R]
cross_separation: 0
arrivals: {runways: [27L]}
departures: {runways: [27R]}
