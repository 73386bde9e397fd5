format_version: 2
name: every rule
time_unit: s
runways: [09, 27L]
separation:
  heavy: [96, 157, 75]
  medium: [60, 69, 75]
  medium departure: [60, 60, 60]
cross_separation:
  - between: [09, 27L]
    separation:
      heavy: [40, 40, 0]
      medium: [40, 40, 0]
      medium departure: [20, 20, 0]
closures:
  - {runway: 09, from: 08:02, to: 08:04}
precedence:
  - [CD7, AB14]
defaults: {before: 2 min, after: 15 min, apron_late_steps: [[1 min, 120/min], [5 min, 300/min]]}
classes:
  heavy: {runways: [27L], fuel_late_steps: [[30, 2]]}
  medium departure: {operation: departure}
aircraft:
  - {id: AB14, class: heavy, target: 08:00, airline: AB}
  - {id: CD7, class: medium, target: 08:00:30, airline: CD, route: north}
  - {id: CD9, class: medium, target: 08:01, airline: CD, route: north, apron_late_rate: 2}
  - {id: AB21, class: medium departure, target: 08:02, labels: {airline: AB, stand: 04}}
  - {id: EF3, class: medium, target: 08:03, airline: EF}
  - {id: EF8, class: medium departure, target: 08:03, airline: EF}
