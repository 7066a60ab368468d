"""Columns that may narrow a rate, a factor or a tax to some of what it would be applied to."""

import re
from dataclasses import replace

from settlement.intake.qualifiers.common import (
    ANY,
    ANY_KIND,
    BESIDES_STATUS,
    ENDED,
    FLAGS,
    NO,
    NOTHING,
    STATUS_UNLESS_ENDED,
    SUFFIX,
    UNDONE,
    YES,
)
from settlement.intake.reader.meaning import Qualifier

NARROWS = "narrows the row in a way that is not read, so the row would apply to more than is meant."
TIMES = r"day ?time|evening|night|nights|weekends?|weekdays?|(off |on |non )?peak|holidays?|business (day|hours)"
ENDS = (
    r"(end|ending|stop|expiry|expiration|expire|expires|termination|sunset|thru|through|discontinued|retired)"
    r"( (date|on))?|(cancell?ed|cancell?ation|withdrawn) (date|on)|"
    r"(valid|effective|good) (to|until|through|thru|end)( date)?|to date|until"
)
WHOSE = r"(account|acct|ban|cic|acna)( (no|number|id|code))?"
WHERE = (
    r"(end office|office|eo|clli|switch|wire center|exchange|rate center|tandem|trunk|trunk group|npa|nxx|npa nxx)"
    r"( (clli|id|no|number))?"
)
AREAS = (
    r"state|lata|ocn|region|market|territory|area|study area|service area|county|city|carrier|customer|ixc|ilec|"
    r"company|feature group|rate (group|class)"
)
AN_END = Qualifier(
    reason="is a day on which the row ends, which is not read.",
    headings=ENDS,
    fine=f"{ANY}|open|current|present|ongoing|never|(.* )?(9999|2099|2999)( .*)?",
)


# Where the kind has a column for it.
A_STOP = replace(
    AN_END,
    reason="is a day on which the row ends, which is not read. Head the column stop.",
    headings=r"(end|ending|to|disconnect|disconnected|disco|cancel|cancell?ation|service end|closed|close|terminated)"
    r"( (date|on))?|termination date",
    fine=f"{AN_END.fine}|{NO}",
    beside=("stop",),
    excused=lambda cell: "stop" in cell.row,
)


def narrowing(headings: str, telling: str = "") -> Qualifier:
    return Qualifier(reason=NARROWS, headings=rf"({headings}){SUFFIX}", fine=f"{ANY}|{NOTHING}", telling=telling)


def if_it_varies(headings: str, *beside: str) -> Qualifier:
    """One state or one company throughout only says whose list it is."""
    return replace(narrowing(headings), if_it_varies=True, beside=beside)


RATES = (
    narrowing(
        r"(?!(created|updated|modified|entered|loaded|run) )"
        r"(\w+ )?(segment|leg|time of day|tod|time|hours?|period|days?|day of week|dow|season|band|tier|step|zone|"
        r"density|miles?|mileage|distance|volume|threshold|term|commitment|minimum|maximum|min|max|increment|"
        r"destination|prefix|qualifier|condition|conditions|applies to|applicability|scope)"
        rf"( (from|to|start|end|band|range|type|id|no|length|months|years|miles|minutes|mou|charge))?|{WHOSE}|{WHERE}|"
        r"(customer|carrier|line) (type|class)|plan|contract|voip|wireless|affiliated|\w+ (only|specific)",
        telling=rf"{TIMES}|day|night weekend|(zone|band|tier) \w{{1,2}}|(over |up to |first |\d+ (to )?)\d[\d ]* "
        r"(miles?|mi|minutes|mou)|(non )?voip|wireless|cmrs|(non )?affiliated|\d+ (years?|months?) term",
    ),
    replace(
        narrowing("service (type|class)"),
        fine=f"{ANY}|(switched |carrier )?access|switched|usage|switching|transport|fgd|feature group d",
    ),
    Qualifier(
        reason=NARROWS,
        headings=rf"(is )?({TIMES}|8yy|toll free|interstate|intrastate|originating|terminating){SUFFIX}",
        bad=f"{YES}|{NO}",
    ),
    Qualifier(
        reason="is not a price for each unit of usage, as the row is read.",
        headings=r"((rate|charge|price) )?(type|kind|basis|frequency)",
        bad=r"discount|credit|percent|percentage|monthly|mrc|nrc|(non ?)?recurring|one time|annual|cap|maximum|minimum|"
        r"per 10+( .*)?",
        beside=("unit",),
        excused=lambda cell: cell.words.startswith("per 100 ") and "100" in cell.row.get("unit", ""),
    ),
    Qualifier(
        reason="is a second price, which is not read. Give each price a row of its own.",
        headings=rf"(new|revised|additional|addl|initial|discounted|fixed|{TIMES}|day|inter|intra|interstate|"
        r"intrastate|orig|term|originating|terminating|8yy|tandem|direct|per mile)( \w+)? (rate|price)|"
        "discount( percent| pct| %)?|(setup|set up|connect|connection) (fee|charge|rate)|surcharge",
        fine=NOTHING,
    ),
    Qualifier(
        reason="is a number of units to which the rate applies, and each rate is read as for one.",
        headings=r"(per|unit|units) (quantity|qty|count|size)|quantity|qty|per units?",
        fine=r"1( 0+)?|\D*",
    ),
    if_it_varies(AREAS, "tariff"),
    AN_END,
    *ANY_KIND,
)
FACTORS = (
    narrowing(rf"{WHERE}|routing|(traffic|call|usage) (type|class)", telling="originating|terminating|8yy|toll free"),
    if_it_varies("cic|lata|ocn|service|service type|feature group", "account", "factor"),
    replace(STATUS_UNLESS_ENDED, fine=f"{STATUS_UNLESS_ENDED.fine}|revised|updated|on time|late"),
    Qualifier(
        reason="may mean that the figure is the intrastate share, and a PIU is the interstate one.",
        headings="jurisdiction|juris|basis",
        bad="intra|intrastate",
        beside=("factor",),
        excused=lambda cell: cell.row.get("factor", "").upper() != "PIU",
    ),
    AN_END,
    *BESIDES_STATUS,
)
TAXES = (
    narrowing(rf"{WHOSE}|cap|maximum|max|minimum|threshold|(customer|service) (type|class)|zip|exempt|exemptions?"),
    narrowing("county|city|municipality|locality"),
    Qualifier(reason=NARROWS, headings="units?|per|basis|(tax )?type", bad=r"(per )?(line|call|minute|trunk)|exempt"),
    AN_END,
    *ANY_KIND,
)
ROUTES = (
    narrowing(
        "direction|dir|jurisdiction|traffic|traffic type|trunk|trunk group|cic", telling="originating|terminating"
    ),
    Qualifier(reason="is not miles.", headings="(distance )?(units?|uom)", fine="miles?|mi|airline miles"),
    replace(narrowing("carrier|customer|ixc"), beside=("account",), excused=lambda cell: "account" in cell.row),
    AN_END,
    *ANY_KIND,
)
SERVICES = (
    Qualifier(
        reason="is not monthly, as the row's price is read.",
        headings=r"(billing |bill |rate |price )?(frequency|interval|period|cycle)",
        bad=r"annual|annually|yearly|year|quarterly|quarter|weekly|daily|semi ?annual(ly)?",
    ),
    Qualifier(reason="is a quantity, and each row is read as one.", headings="quantity|qty", fine=r"1( 0+)?"),
    Qualifier(
        reason="is a unit that the row is not read in. Terms are in months, and distances in miles.",
        headings=r"((term|distance|mileage) )?(units?|uom)",
        bad=r"km|kilomet(er|re)s?|feet|ft|years?|yrs?|weeks?|days?",
    ),
    Qualifier(
        reason="would change the price, and is not read.",
        headings=r"discount( percent| pct| amount| %)?|billing (percent|percentage|%)|bip",
        fine=NOTHING,
        excused=lambda cell: "discount" not in cell.heading and bool(re.fullmatch(r"100( 0+)?", cell.words)),
    ),
    A_STOP,
    *ANY_KIND,
)
ACCOUNTS = (
    Qualifier(
        reason="is not monthly, as every account is billed.",
        headings=r"(billing|bill|invoice) (frequency|interval|period)",
        bad=SERVICES[0].bad,
    ),
    A_STOP,
    *ANY_KIND,
)
TRUNK_GROUPS = (
    Qualifier(
        reason="is traffic that a trunk group cannot give its calls. Give the calls a column traffic.",
        headings=r"(traffic|usage|trunk)( (type|class|use))?|use",
        bad="transit",
    ),
    AN_END,
    *ANY_KIND,
)
END_OFFICES = (
    Qualifier(
        reason="would date the office's zones, which hold for all its usage.",
        headings=f"(effective|eff)( (date|from))?|{ENDS}",
        fine=AN_END.fine,
        applies=lambda sheet: "zone" in sheet.header.places,
    ),
)
EXCHANGES = (
    Qualifier(reason="shows that the exchange is not in the local area.", headings="(is )?local", bad=NO),
    Qualifier(reason="shows that the exchange is not in the local area.", headings="(call )?type", bad="toll"),
    Qualifier(reason=NARROWS, headings="(thousands )?block( id)?", bad=r"\d"),
    replace(STATUS_UNLESS_ENDED, bad=f"{UNDONE}|{ENDED}"),
    AN_END,
    *FLAGS,
)
