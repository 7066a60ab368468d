"""The FCC's limits on access charges (47 CFR), against which bills are checked."""

from datetime import date
from decimal import Decimal

from tariffs.engine.traffic import Routing

# §51.909. The step of 2022 closes half the gap, so this is the most that it can leave.
QUERY_CAPS = {
    date(2021, 7, 1): Decimal("0.004248"),
    date(2022, 7, 1): Decimal("0.002224"),
    date(2023, 7, 1): Decimal("0.0002"),
}
# §51.909: originating 8YY minutes carry no end office charge, which leaves joint tandem transport.
TOLL_FREE_MINUTE_CAPS: dict[str, dict[date, Decimal]] = {
    Routing.DIRECT: {date(2023, 7, 1): Decimal(0)},
    Routing.TANDEM: {date(2023, 7, 1): Decimal("0.001")},
}
# §61.3(bbb), 2019 text: interstate terminating minutes to each originating one.
STIMULATION_RATIOS = {
    10: "for a CLEC, and for a rate-of-return carrier that averages 500,000 such minutes a month",
    6: "for a CLEC",
    3: "for a company that shares revenue",
}


def cap_on(caps: dict[date, Decimal], day: date) -> Decimal | None:
    since = [effective for effective in caps if effective <= day]
    return caps[max(since)] if since else None
