name: close-parallel
notes: ["This layout is an illustration, not a real airport, and its separations are assumed."]
# Two runways so close that each depends on the other. Both take arrivals and departures.
time_unit: s
runways: [27L, 27R]
cross_separation:
  - between: [27L, 27R]
    separation:  # rows lead
      arrival: {arrival: 50, departure: 0}
      departure: {arrival: 30, departure: 45}
