"""Columns that may narrow a rate, a factor or a tax to some of what it would be applied to."""

from dataclasses import replace

from settlement.intake.qualifiers.common import ANY, ANY_KIND, BESIDES_STATUS, NOTHING, STATUS_UNLESS_ENDED, SUFFIX
from settlement.intake.reader.meaning import Qualifier

NARROWS = "narrows the row in a way that is not read, so the row would apply to more than is meant."
TIMES = r"day ?time|evening|night|nights|weekends?|weekdays?|(off |on |non )?peak|holidays?|business (day|hours)"
ENDS = (
    r"(end|ending|stop|expiry|expiration|expire|expires|termination|sunset|thru|through)( (date|on))?|"
    r"(valid|effective|good) (to|until|through|thru|end)( date)?|to date|until"
)
WHOSE = r"(account|acct|ban|cic|acna)( (no|number|id|code))?"
WHERE = r"(end office|office|eo|clli|switch|wire center|exchange|rate center|tandem|trunk|trunk group|npa|nxx|npa nxx)"
AREAS = (
    r"state|lata|ocn|region|market|territory|area|study area|service area|county|city|carrier|customer|ixc|ilec|company"
)
AN_END = Qualifier(
    reason="is a day on which the row ends, which is not read.",
    headings=ENDS,
    fine=f"{ANY}|open|current|present|ongoing|never|(.* )?(9999|2099|2999)( .*)?",
)


def narrowing(headings: str, telling: str = "") -> Qualifier:
    return Qualifier(reason=NARROWS, headings=rf"({headings}){SUFFIX}", fine=f"{ANY}|{NOTHING}", telling=telling)


def if_it_varies(headings: str, *beside: str) -> Qualifier:
    """One state or one company throughout only says whose list it is."""
    return replace(narrowing(headings), if_it_varies=True, beside=beside)


RATES = (
    narrowing(
        r"(\w+ )?(time of day|tod|time|hours?|period|days?|day of week|dow|season|band|tier|step|zone|density|miles?|"
        r"mileage|distance|volume|threshold|term|commitment|minimum|maximum|min|max|increment|destination|prefix|"
        r"qualifier|condition|conditions|applies to|applicability|scope)( (from|to|start|end|band|range|type|"
        rf"months|years|miles|minutes|mou|charge))?|{WHOSE}|{WHERE}|"
        r"(customer|carrier|service|line) (type|class)|plan|contract|voip|wireless|affiliated|\w+ (only|specific)",
        telling=rf"{TIMES}|day|night weekend|(zone|band|tier) \w{{1,2}}|(over |up to |first |\d+ (to )?)\d[\d ]* "
        r"(miles?|mi|minutes|mou)|(non )?voip|wireless|cmrs|(non )?affiliated|\d+ (years?|months?) term",
    ),
    Qualifier(
        reason="is a second price, which is not read. Give each price a row of its own.",
        headings=rf"(new|revised|additional|addl|initial|discounted|fixed|{TIMES}|day|inter|intra|interstate|"
        r"intrastate|orig|term|originating|terminating|8yy|tandem|direct|per mile)( \w+)? (rate|price)|"
        "discount( percent)?",
        fine=NOTHING,
    ),
    Qualifier(
        reason="is a number of units to which the rate applies, and each rate is read as for one.",
        headings=r"(per|unit|units) (quantity|qty|count|size)|quantity|qty",
        fine=r"1( 0+)?",
    ),
    if_it_varies(AREAS, "tariff"),
    AN_END,
    *ANY_KIND,
)
FACTORS = (
    narrowing(rf"{WHERE}|routing|(traffic|call|usage) (type|class)", telling="originating|terminating|8yy|toll free"),
    if_it_varies("cic|lata|ocn|service|service type|feature group", "account", "factor"),
    replace(STATUS_UNLESS_ENDED, fine=f"{STATUS_UNLESS_ENDED.fine}|revised|updated|on time|late"),
    *BESIDES_STATUS,
)
TAXES = (
    narrowing(rf"{WHOSE}|cap|maximum|max|minimum|threshold|(customer|service) (type|class)|zip|exempt|exemptions?"),
    narrowing("county|city|municipality|locality"),
    AN_END,
    *ANY_KIND,
)
ROUTES = (
    narrowing(
        "direction|dir|jurisdiction|traffic|traffic type|trunk|trunk group|cic", telling="originating|terminating"
    ),
    Qualifier(reason="is not miles.", headings="(distance )?(units?|uom)", fine="miles?|mi|airline miles"),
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
    replace(
        AN_END,
        headings=r"(disconnect|disconnected|disco|cancel|cancell?ation|service end)( (date|on))?",
        beside=("stop",),
        excused=lambda cell: "stop" in cell.row,
    ),
    *ANY_KIND,
)
