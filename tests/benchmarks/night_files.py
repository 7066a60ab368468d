"""Invented accounts with a small month each, as most of a company's are: one carrier apiece, and eight usage rows."""

import random

from tests.benchmarks.access_files import RATES, TRAFFIC, ban

BILL_DATE = "2026-04-01"
COMPANY = (
    'company,ocn,address,email\nInvented Telephone Company,9Z99,"1 Main St\nRedbud, OK",billing@invented.example\n'
)
ACCOUNTS = "account,carrier,tariff,interstate_tariff,bill_day,start,email,address\n"
USAGE = "account,from,through,end_office,direction,routing,traffic,jurisdiction,seconds,calls\n"


def write_files(folder, accounts, with_factors=True):
    """By kind, in the order that they load."""
    numbers = range(accounts)
    factors = [f"{ban(n)},{each},2026-01-02\n" for n in numbers for each in (f"PIU,{45 + n % 10}", "PVU-C,40")]
    texts = {
        "company": [COMPANY],
        "rates": [RATES],
        "accounts": [ACCOUNTS, *(account_row(number, "2026-03-01") for number in numbers)],
        "factors": [
            "account,factor,percent,received\n,PVU-P,10,2026-01-02\n,PVU-DEFAULT,10,2026-01-02\n",
            *factors * with_factors,
        ],
        "usage": [USAGE, *usage_rows(accounts, "2026-03-01", "2026-03-31")],
    }
    return {kind: written(folder / f"{kind}.csv", lines) for kind, lines in texts.items()}


def account_row(number, start):
    contact = f'ap@carrier{number}.example,"{number + 1} Invented Ave\nTulsa, OK"'
    return f"{ban(number)},Carrier {number},COX-OK-2,INVENTED-FCC,1,{start},{contact}\n"


def usage_rows(accounts, first, last):
    chance = random.Random(str(first))
    for number in range(accounts):
        for traffic in TRAFFIC:
            figures = f"{chance.randrange(600_000, 900_000)},{chance.randrange(2000, 5000)}"
            yield f"{ban(number)},{first},{last},OKCYOK01DS0,{traffic},{figures}\n"


def written(path, lines):
    path.write_text("".join(lines))
    return path
