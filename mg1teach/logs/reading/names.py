"""What the usual column names mean, and the units that they carry."""

import re
import unicodedata
from collections.abc import Callable, Mapping

_UNITS = {
    "ns": "ns nanos nanosecond nanoseconds",
    "µs": "μs us usec micros microsecond microseconds",
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunden secondes segundos",
    "min": "m min mins minute minutes minuten minutos",
    "h": "h hr hrs hour hours std stunden heures horas",
    "days": "d days",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}

# A name is looked up by its words, once its unit and the words in _FILLER are gone.
_ROLES = {
    "arrival": "arrival arrivals arrive arrived arrives arr in entry enter entered joined received "
    "submit submitted created queued enqueued enqueue checkin ankunft ankunftszeit arrivee llegada "
    "entrada chegada arrivo aankomst",
    "start": "start starts started begin begins began beginning called served answer answered seen "
    "beginn startzeit debut inicio comienzo inizio",
    "end": "end ends ended finish finished finishes departure departures depart departed departs "
    "dep out exit leave left done complete completed completion stop checkout hangup "
    "ende endzeit abgang fin salida final termino saida fim fine uscita sortie vertrek",
    "service": "service services duration durations dur svc serv processing handling handle "
    "runtime dauer bedienzeit bediendauer duree duracion servicio activity talk",
    "wait": "wait waits waiting waited wartezeit attente espera",
    "gap": "interarrival interarrivals iat gap gaps",
    "sitting": "sitting session run replication replicate rep repetition trial seed iteration "
    "sim simulation experiment",
    "server": "server counter teller window till cashier agent desk pump lane booth node resource",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_SAYINGS = {
    "arrival": "check in",
    "start": "enter service, entered service, service entry, wait end, waiting end, end wait, "
    "reached counter, reached front, reached window",
    "end": "check out",
    "service": "in service, service length, time taken, run time, counter time, window time, "
    "time at counter, time at window",
    "wait": "in queue, queue wait, waiting in queue",
    "gap": "inter arrival, between arrivals, since last arrival",
}
_PHRASES = {phrase: role for role, said in _SAYINGS.items() for phrase in said.split(", ")}
for _line in ("queue", "line", "wait", "waiting"):
    for _words in ("{} start", "start {}", "{} entry", "join {}", "joined {}", "entered {}"):
        _PHRASES[_words.format(_line)] = "arrival"
_SERVICE = {"service", "serv", "svc", "processing", "servicio"}
_CLOCK = {"time", "times", "timestamp", "datetime", "ts", "t", "zeit", "uhrzeit", "heure", "hora"}
_DATE = {"date", "datum", "fecha", "day", "weekday", "dia", "jour"}
_FILLER = (
    _CLOCK | _DATE | {"of", "at", "the", "de", "stamp", "clock", "utc", "epoch", "unix", "temps"}
) | {"customer", "patient", "job", "request", "call", "task", "order", "tiempo", "del", "atencion"}

# The names of columns that tell a customer's fate, and the values that mean "never served".
_FATES = {
    "finished|served|completed|answered": "false|no?|f|0",
    "abandoned|bau?lked|reneged|rejected|lost": "true|y(es)?|t|1",
    "record.?type|status|outcome|result": "(abandon|bau?lk|reneg|reject|lost|drop|interrupt).*",
}


def unserved(names: list[str], places: Mapping[str, int]) -> Callable[[list[str]], str]:
    """Return a test of a row, which gives a reason if its customer was never served."""
    fates = [
        (i, re.compile(values, re.IGNORECASE))
        for i, name in enumerate(names)
        for title, values in _FATES.items()
        if re.fullmatch(title, plain(name)) and i not in places.values()
    ]

    def reason(cells: list[str]) -> str:
        for i, values in fates:
            if values.fullmatch(cells[i].strip()) and places.keys() & {"start", "end", "service"}:
                return f"never served, says column {names[i]!r}; M/G/1 turns nobody away"
        return ""

    return reason


def plain(text: str) -> str:
    """Remove the differences that a reader does not see: case, width and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\ufeff", "").casefold().split())


def unit_named(text: str) -> str | None:
    """Return the unit that `text` is, such as "min" for "(Minutes)" or "m:ss" for "mm:ss"."""
    text = plain(text).strip("()[]. ").removeprefix("in ")
    if re.fullmatch(r"h+:mm(:ss)?|m+:ss|min:sec", text):
        return "h:mm" if text[0] == "h" else "m:ss"
    return _UNIT_OF.get(text)


def meaning(name: str) -> tuple[str | None, str | None]:
    """Return the role and the unit of a column name, or None for either.

    Beside the roles above there are "time" (an arrival, if there is no better), "date", and
    a role's own date, such as "end date".
    """
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    text = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    remarks = re.findall(r"[(\[].*?[)\]]|\b[hm]+:[ms:]+", text)
    unit = next(filter(None, map(unit_named, remarks)), None)
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]|\b[hm]+:[ms:]+|\b[dl]['’]", " ", text))
    if words and words[-1] in _UNIT_OF:
        unit = _UNIT_OF[words.pop()]
        if words[-1:] == ["in"] and len(words) > 1:
            words.pop()
    words = [re.sub(r"(?<=...)(?<!date)(?<!run)times?$", "", word) for word in words]
    core = [word for word in words if word not in _FILLER]
    if len(core) > 1 and " ".join(core) not in _PHRASES:
        core = [word for word in core if word not in _SERVICE]
    key = " ".join(words if " ".join(words) in _PHRASES else core)
    role = _PHRASES.get(key) or _ROLE_OF.get(key)
    label = _ROLE_OF.get(" ".join(w for w in words if w not in ("no", "nr", "number", "id")))
    if label in ("sitting", "server") or role in ("sitting", "server"):
        return (label if label in ("sitting", "server") and not unit else None), None
    if _DATE & set(words) and not _CLOCK & set(words) and (role or not core):
        return f"{role} date" if role else "date", unit
    return "time" if not core and _CLOCK & set(words) else role, unit
