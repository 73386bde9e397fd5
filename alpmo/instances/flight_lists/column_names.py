"""The names that real exports give to the column of each field."""

from typing import NamedTuple


class Names(NamedTuple):
    """Whole names, without spaces and punctuation. They all fit equally well."""

    text: str


class Phrases(NamedTuple):
    """Sets of words, the best first, in which `SYNONYMS` are replaced and `FILLERS` left out.

    `scheduled arrival` thus stands for `CRS_ARR_TIME` and `flight.time.scheduled.arrival` too. A
    phrase says less than a whole name, so the column's cells must also fit the field.
    """

    text: str


# fmt: off
FILLERS = frozenset({
    "flight", "flights", "fl", "flt", "time", "times", "ts", "local", "lt", "utc", "code", "iata",
    "icao", "text", "is", "at", "data", "public", "default", "generic", "identification",
})
# fmt: on
_SYNONYMS = {
    "scheduled": "sched schedule crs filed planned plan",
    "estimated": "est esti expected revised predicted",
    "actual": "real act",
    "arrival": "arr arrive arrives arriving landing ldg",
    "departure": "dep depart departs departing takeoff",
    "destination": "dest ades dst",
    "origin": "orig adep",
    "airport": "aerodrome apt",
    "aircraft": "ac acft plane",
    "number": "num no nr",
    "status": "state states statut estado stato stav",
    "cancelled": "canceled cancel cancellation",
    "diverted": "diversion divert",
    "codeshare": "codeshares cs",
    "registration": "reg",
    "airline": "carrier operator",
    "runway": "rwy",
    "updated": "update",
}
SYNONYMS = {word: usual for usual, words in _SYNONYMS.items() for word in words.split()}

# For each field, groups from the most to the least specific.
NAMES: dict[str, tuple[Names | Phrases, ...]] = {
    "flight": (
        Names("flightname"),
        Names("flight flightnumber flightno flightnr flightnum flt fltno fltnr"),
        Names("callsign acid ident"),
        Names("flightid aircraftid"),
        Names("fnr flugnummer flnum opcarrierflnum flightnumberreportingairline fltid apcfltid"),
        Phrases("number, callsign"),
        Names("id name aircraft registration reg tail plane"),
    ),
    "target": (
        Names("target targettime targetlandingtime tlt tldt"),
        Names(
            "scheduled scheduledtime schedule sched schedtime scheduledarrival "
            "scheduledarrivaltime scheduledtimeofarrival scheduledlandingtime sta sldt sibt eta "
            "elt eldt estimated estimatedtime estimatedarrival estimatedarrivaltime "
            "estimatedtimeofarrival estimatedlandingtime expected expectedtime "
            "expectedlandingtime planned plannedtime"
        ),
        Names("time arrivaltime arrtime landingtime"),
        Phrases(
            "scheduled on, scheduled in, scheduled arrival, crsarrtime, scheduled movement, "
            "scheduled date, scheduled, scheduled arrival date, estimated arrival, estimated"
        ),
        Names("datetime timestamp"),
        Names("arrival landing"),
        Phrases(
            "aldt, ata, actual arrival, actual on, wheels on, datetime landed, arrival, mvt, "
            "actual, last seen, lastseen"
        ),
    ),
    "date": (
        Names(
            "date flightdate arrivaldate arrdate landingdate scheduleddate scheddate targetdate "
            "stadate etadate dateofflight dof"
        ),
        Phrases("arrival date, scheduled date, date, departure date, service date, parent date"),
        Names("day"),
    ),
    "year": (Phrases("year, yr, yyyy"),),
    "month": (Phrases("month, mon, mm"),),
    "day": (Phrases("day of month, dayof month, dayofmonth, day, dd"),),
    "departure_time": (
        Phrases(
            "std, sobt, scheduled departure, crsdeptime, scheduled off, scheduled out, "
            "scheduled off block, etd, eobt, estimated departure, departure, deptime, atot, atd, "
            "actual departure, actual off block, actual offblock, first seen, firstseen, start"
        ),
    ),
    "duration": (Phrases("scheduled elapsed, crselapsedtime, actual elapsed, elapsed"),),
    "earliest": (
        Names("earliest earliesttime earliestlandingtime earliestlanding earliestarrival"),
    ),
    "latest": (Names("latest latesttime latestlandingtime latestlanding latestarrival"),),
    "type": (
        Names(
            "type aircrafttype actype acfttype planetype typecode icaotype iatatype plane mdl "
            "model aircraftmodel equipment eqp"
        ),
        Names("aircraft ac acft"),
        Phrases(
            "aircraft type, aircraft type sub, aircraft type main, aircraft model, aircraft, "
            "aircraft name, arctyp, type"
        ),
    ),
    "wake": (
        Names(
            "wake wtc wakeclass wakecategory wakecat waketurbulence waketurbulencecategory recat "
            "recateu weightclass"
        ),
        Names("class category cat aircraftclass aircraftcategory"),
    ),
    "operation": (
        Names("operation direction movement arrdep ad"),
        Names("type"),
        Phrases(
            "direction, arrival departure, arrival or departure, a d, adi, in out, operation type, "
            "movement type, type, status type, leg, nature, kind, mode, phase, src phase, dir, "
            "richtung, arrival, inbound, departure, outbound, parent type, parent direction, id"
        ),
    ),
    "origin": (
        Phrases(
            "origin, origin airport, departure airport, estimated departure airport, "
            "estdepartureairport, from, from airport, departure, source airport, movement airport, "
            "origin airport id, origin airport name, origin name, departure airport name"
        ),
    ),
    "destination": (
        Phrases(
            "destination, destination airport, arrival airport, estimated arrival airport, "
            "estarrivalairport, to, to airport, arrival, destination airport id, "
            "destination airport name, destination name, arrival airport name, parent airport"
        ),
    ),
    "status": (
        Phrases(
            "status, last status, current status, arrival status, status name, status en, "
            "status description, status message, remark, remarks, bemerkung, vehicle, mode"
        ),
    ),
    "cancelled": (Phrases("cancelled, cancelled flag, cancelled reason, cnl, cnx"),),
    "diverted": (Phrases("diverted, diverted flag, status diverted, diverted to"),),
    "operated_as": (
        Phrases(
            "codeshare of, main, master, primary, operating, operated by, operated as, "
            "operating number, master number, codeshared"
        ),
    ),
    "codeshare": (
        Phrases(
            "codeshare status, codeshare, codeshared, codeshare flag, share, duplicate, primary, "
            "master, main, operating, codeshare number"
        ),
    ),
    "registration": (
        Phrases(
            "registration, aircraft registration, tail, tail number, tailnum, icao24, "
            "aircraft mode s"
        ),
    ),
    "updated": (
        Phrases(
            "updated, last updated, lu, fetched, scraped, snapshot, retrieved, collected, timestamp"
        ),
    ),
    "airline": (
        Phrases(
            "airline, airline name, unique airline, op unique airline, op airline, "
            "reporting airline, aircraft airline, operating airline, al, prefix"
        ),
    ),
    "runway": (Phrases("runway, runways, arrival runway, ap c runway, movement runway"),),
    "route": (Phrases("route, arrival route, star, fix, iaf"),),
    "apron_early_rate": (
        Names("apronearlyrate"),
        Names("apronearly earlyrate earlycost earlypenalty"),
    ),
    "apron_late_rate": (Names("apronlaterate"), Names("apronlate laterate latecost latepenalty")),
    "early_grace": (Names("earlygrace"),),
    "late_grace": (Names("lategrace"),),
    "fuel_early_rate": (Names("fuelearlyrate"), Names("fuelearly")),
    "fuel_late_rate": (Names("fuellaterate"), Names("fuellate fuelrate fuelflow fuelburn")),
    "apron_late_steps": (Names("apronlatesteps"),),
    "fuel_late_steps": (Names("fuellatesteps"),),
}
