"""Aircraft names as boards and registers write them, such as `Boeing 777-3DZ(ER)`."""

import re

_MAKER = re.compile(
    r"(THE |AIRBUS|INDUSTRIE|BOEING|COMPANY|BOMBARDIER|CANADAIR|DE ?HAVILLAND|CANADA|MC ?DONNELL"
    r"|DOUGLAS|AEROSPATIALE|ALENIA|SUKHOI|COMAC|CESSNA|PILATUS|DASSAULT|BEECH(CRAFT)?|LOCKHEED"
    r"|MARTIN|MITSUBISHI|BRITISH AEROSPACE|[-/ ])*"
)
# What follows a model's number: a dash or a space, or nothing.
_S = "[- ]?"
_EMBRAER = rf"(?:(?:EMBRAER|ERJ|EMB|E){_S})+"
# Each pattern matches the start of a name without its maker, and the first that matches decides.
# A variant that is not in `aircraft_types.csv` counts as its nearest relative.
_PATTERNS = {
    rf"B?{_S}737{_S}(?:MAX{_S}10|10\b)": "B3XM",
    rf"B?{_S}737{_S}(?:MAX{_S}([789])|([789])(?:200|{_S}MAX)?\b)": r"B3\1\2M",
    rf"B?{_S}737{_S}MAX": "B38M",
    rf"B?{_S}747{_S}(?:[123]|SP)|B74[13SR]$": "B742",
    rf"B?{_S}777{_S}(?:F|2.*(?:LR|F\b)|FREIGHTER)": "B77L",
    rf"B?{_S}777{_S}(?:3.*ER\b|3.*ERSF|[89X])|B77[89]$": "B77W",
    rf"B?{_S}707": "B703",
    rf"B?{_S}787{_S}10|B781$": "B78X",
    rf"B?{_S}7([1-8])7{_S}([2-9])": r"B7\1\2",
    rf"B?{_S}(7[1-8]7)(?![0-9])": r"\1",
    rf"A?{_S}3(19|20|21){_S}(?:\d\d\d?{_S})?\(?(?:N\b|NEO|N[XY]|X?LR)": r"A\1N",
    rf"A?{_S}300{_S}(?:[BCF]4{_S})?6": "A306",
    rf"A?{_S}300{_S}[BCF][24]": "A30B",
    rf"A?{_S}330{_S}NEO": "A339",
    rf"A?{_S}330{_S}7": "A337",
    rf"A?{_S}350{_S}10": "A35K",
    rf"A?{_S}3([3458])0{_S}([2-9])": r"A3\1\2",
    rf"A{_S}300(?![0-9])": "A306",
    rf"A{_S}(3[1-8][0189])(?![0-9])|(3[12][0189])-\d": r"\1\2",
    rf"A?{_S}220{_S}1|CS{_S}100|BD{_S}500{_S}1A10": "BCS1",
    rf"A{_S}220|CS{_S}300|BD{_S}500": "BCS3",
    rf"A{_S}400": "A400",
    rf"{_EMBRAER}(?:195{_S}E2|190-400)": "E295",
    rf"{_EMBRAER}(?:190{_S}E2|190-300)": "E290",
    rf"{_EMBRAER}190-200": "E195",
    rf"{_EMBRAER}(?:175|170-200)": "E75L",
    rf"{_EMBRAER}(?:140|LEGACY 6)": "E135",
    rf"{_EMBRAER}(120|135|145|170|190|195)(?![0-9])": r"E\1",
    rf"(?:{_EMBRAER})?(?:PHENOM 100|500\b.*PHENOM)": "E50P",
    rf"(?:{_EMBRAER})?(?:PHENOM 300|505\b.*PHENOM)": "E55P",
    rf"ATR{_S}([47])2{_S}([56])00": r"AT\1\2",
    rf"ATR{_S}42{_S}3": "AT43",
    rf"ATR{_S}42(?!/)": "AT45",
    rf"ATR{_S}(?:72|42/)": "AT72",
    rf"(?:CRJ|REGIONAL JET){_S}1000|CL{_S}600{_S}2E": "CRJX",
    rf"(?:CRJ|REGIONAL JET){_S}([1279])0\d": r"CRJ\1",
    rf"CL{_S}600{_S}2B19": "CRJ2",
    rf"CL{_S}600{_S}2C|CRJ{_S}550": "CRJ7",
    rf"CL{_S}600{_S}2D": "CRJ9",
    rf"(?:DHC|DASH){_S}8\b.*?\bQ?1\d\d": "DH8A",
    rf"(?:DHC|DASH){_S}8\b.*?\bQ?2\d\d": "DH8B",
    rf"(?:DHC|DASH){_S}8\b.*?\bQ?3\d\d": "DH8C",
    rf"(?:DHC|DASH){_S}8|Q400": "DH8D",
    rf"DHC{_S}6|TWIN OTTER": "DHC6",
    rf"(?:DC{_S}9-|MD{_S})(8[238]|90|11)": r"MD\1",
    rf"MD{_S}8": "MD82",
    rf"(?:DC|MD){_S}10": "DC10",
    rf"FOKKER{_S}F?(50|70|100)": r"F\1",
    rf"SAAB{_S}(?:SF)?340": "SF34",
    rf"SAAB{_S}2000": "SB20",
    rf"SUPERJET|SSJ|RRJ{_S}95": "SU95",
    rf"(?:AVRO )?RJ{_S}100|BAE{_S}146-3": "RJ1H",
    rf"(?:AVRO )?RJ{_S}85|BAE{_S}146": "RJ85",
    rf"(?:ANTONOV )?AN{_S}124": "A124",
    rf"(?:ILYUSHIN )?IL{_S}(62|76|96)": r"IL\1",
    rf"L{_S}1011|TRISTAR": "L101",
    rf"PC{_S}(12|24)": r"PC\1",
    r"(172|182|208)[A-Z ]": r"C\1",
    r"(?:BD-700\S* )?GLOBAL (?:EXPRESS|6)": "GLEX",
    r"CHALLENGER 3([05])0": r"CL3\1",
    r"CHALLENGER 6": "CL60",
    r"GULFSTREAM G?([456])[05]0": r"GLF\1",
    # Boards put a letter before an IATA code, as in A32A or B73H, or a name after an ICAO code.
    r"A(3[1-8][A-Z])$|B(7[1-8][A-Z])$|([A-Z]\w{3}) ": r"\1\2\3",
}


def readings(name: str) -> list[str]:
    """The ICAO or IATA codes that a name in capitals may stand for, the likeliest first."""
    model = _MAKER.sub("", name, count=1)
    found = (re.match(pattern, model) for pattern in _PATTERNS)
    codes = [m.expand(code) for m, code in zip(found, _PATTERNS.values(), strict=True) if m]
    return [*codes, re.sub("^EMBRAER|[- ]", "", model)]
