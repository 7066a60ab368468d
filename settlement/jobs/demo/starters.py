"""A rural company and a competitive carrier, each billed from a copy of its starter. Every figure is invented."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from settlement.jobs.demo.story import MONTHS, Story
from tariffs.engine.calendar import DAY, month_of
from tariffs.engine.starters import Purpose
from tariffs.operations.starters import copy_starter, drop_elements
from tariffs.operations.terms import set_first_terms

FIRST_MONTH = 3
RURAL, CITY, NEIGHBOUR = "580-0001", "918-0001", "918-0002"
HOST, REMOTE, DOWNTOWN, SUBURB = "WLLWOKXADS0", "BRIROKXARS0", "METROKXADS0", "LAKEOKXADS0"
NORTH, SOUTH = "North Bell area", "South Valley area"
RURAL_STATE, RURAL_FCC = "INVENTED-RURAL", "INVENTED-RURAL-FCC"
CITY_STATE, CITY_FCC, AGREEMENT = "INVENTED-CLEC", "INVENTED-CLEC-FCC", "INVENTED-AGREEMENT"

ORIGINATING, TOLL_FREE, TERMINATING = ("originating", "regular"), ("originating", "8yy"), ("terminating", "")
SWITCHING, TANDEM = ("Local switching", "minute", ""), ("Tandem switching", "minute", "tandem")
FACILITY, TERMINATION = (
    ("Tandem switched facility", "minute_mile"),
    ("Tandem switched termination", "minute_termination"),
)
SURCHARGE, PORT = ("Information surcharge", "100_minutes", ""), ("Common trunk port", "minute", "tandem")
# The FCC's caps leave every company much the same figures for these.
CAPPED = [
    (*SWITCHING, *TOLL_FREE, "0", "6.1"),
    (*SWITCHING, *TERMINATING, "0", "6.1"),
    ("8YY joint tandem switched transport", "minute", "tandem", *TOLL_FREE, "0.001", "6.3"),
    ("8YY query", "query", "", "", "", "0.0002", "6.4"),
]
# By tariff and jurisdiction: element, unit, routing, direction, traffic, rate (or one for each zone) and section.
FIGURES = {
    (RURAL_STATE, "intrastate"): [
        (*SWITCHING, *ORIGINATING, "0.0312", "5.1"),
        (*SURCHARGE, *ORIGINATING, "0.0494", "5.2"),
        (*FACILITY, "", *ORIGINATING, "0.00041", "5.3"),
        (*TERMINATION, "", *ORIGINATING, "0.00198", "5.3"),
        (*TANDEM, *ORIGINATING, "0.0051", "5.4"),
    ],
    (RURAL_FCC, "interstate"): [
        *CAPPED,
        (*SWITCHING, *ORIGINATING, "0.0224", "6.1"),
        (*SURCHARGE, *ORIGINATING, "0.0355", "6.1"),
        *((*FACILITY, "", *traffic, "0.00019", "6.2") for traffic in (ORIGINATING, TERMINATING)),
        *((*TERMINATION, "", *traffic, "0.00094", "6.2") for traffic in (ORIGINATING, TERMINATING)),
        *((*TANDEM, *traffic, "0.0024", "6.2") for traffic in (ORIGINATING, TERMINATING)),
    ],
    (CITY_STATE, "intrastate"): [
        (*SWITCHING, *ORIGINATING, "0.0087 0.0154", "4.1"),
        (*PORT, *ORIGINATING, "0.0009 0.0016", "4.1"),
        (*TANDEM, *ORIGINATING, "0.0012 0.0021", "4.2"),
        (*FACILITY, "tandem", *ORIGINATING, "0.00004 0.00009", "4.2"),
        (*TERMINATION, "tandem", *ORIGINATING, "0.0002 0.0004", "4.2"),
    ],
    (CITY_FCC, "interstate"): [
        *CAPPED,
        (*SWITCHING, *ORIGINATING, "0.0026 0.0048", "6.1"),
        (*PORT, *ORIGINATING, "0.0007 0.0011", "6.1"),
        *((*TANDEM, *traffic, "0.0003 0.0004", "6.2") for traffic in (ORIGINATING, TERMINATING)),
        *((*FACILITY, "tandem", *traffic, "0.000003 0.000008", "6.2") for traffic in (ORIGINATING, TERMINATING)),
        *((*TERMINATION, "tandem", *traffic, "0.00005 0.00007", "6.2") for traffic in (ORIGINATING, TERMINATING)),
    ],
    (AGREEMENT, "local"): [
        *(("Reciprocal compensation", "minute", "", *traffic, "0", "A.1") for traffic in (ORIGINATING, TOLL_FREE)),
        ("Reciprocal compensation", "minute", "", "terminating", "regular", "0.0007", "A.1"),
        ("Transit", "minute", "", "", "transit", "0.0025", "A.2"),
    ],
}
# Account, end office, direction, routing, traffic, and minutes a day.
TRAFFIC = [
    (RURAL, HOST, "originating", "tandem", "regular", 1400),
    (RURAL, HOST, "terminating", "tandem", "regular", 1900),
    (RURAL, HOST, "originating", "tandem", "8yy", 500),
    (RURAL, REMOTE, "originating", "tandem", "regular", 450),
    (RURAL, REMOTE, "originating", "direct", "regular", 200),
    (CITY, DOWNTOWN, "originating", "direct", "regular", 9000),
    (CITY, DOWNTOWN, "terminating", "tandem", "regular", 7000),
    (CITY, SUBURB, "originating", "tandem", "regular", 3000),
    (NEIGHBOUR, DOWNTOWN, "originating", "direct", "regular", 8000),
    (NEIGHBOUR, DOWNTOWN, "terminating", "direct", "regular", 12000),
    (NEIGHBOUR, DOWNTOWN, "terminating", "tandem", "transit", 2500),
]


def tell(story: Story) -> None:
    story.shows[RURAL] = "rural starter: a host, a remote and a meet point"
    story.shows[CITY] = "competitive starter: zones, mirrors, a split trunk port"
    story.shows[NEIGHBOUR] = "local minutes by a PLU; transit"
    first = story.month(FIRST_MONTH)
    story.on(first, lambda: _copy(first))
    header = "tariff,jurisdiction,element,unit,routing,direction,traffic,zone,rate,section,effective"
    story.send(first, "starter-rates.csv", header, [(*row, first) for row in _rates()])
    _network(story, first)
    _accounts(story, first)
    header = "account,from,through,end_office,direction,routing,traffic,minutes,queries"
    for month in range(FIRST_MONTH, MONTHS):
        days = month_of(story.month(month))
        rows = []
        for ban, *group, daily in TRAFFIC:
            minutes = daily * days.last.day * story.random.randint(90, 110) // 100
            rows.append((ban, days.first, days.last, *group, minutes, minutes // 3 if "8yy" in group else ""))
        story.send(days.last + DAY, f"starter-usage-{days.first:%Y-%m}.csv", header, rows)


def _copy(day: date) -> None:
    codes = {Purpose.INTRASTATE: RURAL_STATE, Purpose.INTERSTATE: RURAL_FCC}
    rural = copy_starter("rural", codes, day, state="OK")[Purpose.INTRASTATE]
    drop_elements(rural, ["Carrier common line"])
    codes = {Purpose.INTRASTATE: CITY_STATE, Purpose.INTERSTATE: CITY_FCC, Purpose.LOCAL: AGREEMENT}
    city = copy_starter("competitive", codes, day, state="OK", zones=f"{NORTH}; {SOUTH}")[Purpose.INTRASTATE]
    for tariff in (rural, city):
        set_first_terms(
            tariff,
            "demo",
            effective_date=day,
            piu=Decimal(50),
            pvu=True,
            due=30,
            late_daily_factor=Decimal("0.0003"),
            compounded=True,
        )


def _rates() -> Iterator[tuple[str, ...]]:
    for tariff, rows in FIGURES.items():
        for *traffic, figures, section in rows:
            zones = (NORTH, SOUTH) if " " in figures else ("",)
            yield from ((*tariff, *traffic, *each, section) for each in zip(zones, figures.split(), strict=True))


def _network(story: Story, day: date) -> None:
    offices = [
        (HOST, "Willow host", ""),
        (REMOTE, "Briar remote", ""),
        (DOWNTOWN, "Metro", NORTH),
        (SUBURB, "Lakeside", SOUTH),
    ]
    story.send(day, "starter-offices.csv", "end_office,name,zone", offices)
    routes = [
        (HOST, "tandem", "", 34, "45%"),
        (REMOTE, "", "remote to host", 11, "100%"),
        (REMOTE, "tandem", "host to tandem", 34, "45%"),
        (DOWNTOWN, "tandem", "", 3, "100%"),
        (SUBURB, "tandem", "", 16, "100%"),
    ]
    story.send(day, "starter-routes.csv", "end_office,routing,segment,miles,billing_percent", routes)


def _accounts(story: Story, day: date) -> None:
    accounts = [
        (RURAL, "Linden Long Distance", RURAL_STATE, RURAL_FCC, ""),
        (CITY, "Myrtle Interexchange", CITY_STATE, CITY_FCC, ""),
        (NEIGHBOUR, "Nutmeg Local Exchange", CITY_STATE, CITY_FCC, AGREEMENT),
    ]
    header = "account,carrier,tariff,interstate_tariff,local_tariff,bill_day,start,email"
    rows = [(*each, 1, day, f"payables@{each[1].split()[0].lower()}.example") for each in accounts]
    story.send(day, "starter-accounts.csv", header, rows)
    factors = [(RURAL, "PIU", "60%"), (CITY, "PIU", "70%"), (NEIGHBOUR, "PIU", "10%"), (NEIGHBOUR, "PLU", "85%")]
    header = "account,factor,percent,received"
    story.send(day, "starter-factors.csv", header, [(*each, day) for each in factors])
    port = (CITY, "201/TP/METR", "trunk-port", 12, day, "118.00", "0")
    story.send(day, "starter-ports.csv", "account,circuit,service,term_months,start,monthly,install", [port])
