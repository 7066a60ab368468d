"""A month of invented access traffic, with the rates, accounts and factors to bill it."""

import random

ROWS_PER_ACCOUNT = 1000
ACCOUNTS_PER_CARRIER = 4
BILL_DATE = "2026-04-01"
USAGE_COLUMNS = "account,date,end_office,direction,routing,traffic,jurisdiction,seconds,calls"

DAYS = [f"2026-03-{day:02}" for day in range(2, 27)]
OFFICES = [f"OKCYOK{number:02}DS0" for number in range(5)]
TRAFFIC = (
    "originating,direct,regular,interstate",
    "originating,direct,regular,intrastate",
    "originating,direct,regular,",
    "originating,tandem,regular,",
    "originating,tandem,8yy,",
    "terminating,direct,regular,interstate",
    "terminating,direct,regular,",
    "terminating,tandem,regular,",
)
RATES = """\
tariff,element,unit,direction,routing,rate,effective
INVENTED-FCC,Local switching,minute,originating,,0.004,2021-07-01
INVENTED-FCC,Local switching,minute,terminating,,0,2021-07-01
INVENTED-FCC,Tandem transport,minute,,tandem,0.001,2021-07-01
INVENTED-FCC,8YY query,query,,,0.0002,2021-07-01
INVENTED-ILEC,Switched access,minute,,,0.005,2021-07-01
INVENTED-ILEC,8YY query,query,,,0.0002,2021-07-01
"""


def write_setup(folder, accounts):
    """The files that come before usage, in order. Every other carrier has a contract and earns a discount."""
    carriers = range(accounts // ACCOUNTS_PER_CARRIER)
    texts = {
        "rates": [RATES],
        "accounts": ["account,carrier,tariff,interstate_tariff,ilec_tariff,bill_day,start,contract_start\n"],
        "factors": ["account,factor,percent,received\n,PVU-P,10,2026-01-02\n"],
        "purchases": ["carrier,month,amount\n"],
    }
    for number in range(accounts):
        carrier = number // ACCOUNTS_PER_CARRIER
        contract = "2026-01-01" if carrier % 2 else ""
        tariffs = "COX-OK-2,INVENTED-FCC,INVENTED-ILEC"
        texts["accounts"].append(f"{ban(number)},Carrier {carrier},{tariffs},1,2026-03-02,{contract}\n")
        texts["factors"] += [f"{ban(number)},{each},2026-01-02\n" for each in (f"PIU,{30 + number % 40}", "PVU-C,40")]
    months = ("2025-12", "2026-01", "2026-02")
    texts["purchases"] += [f"Carrier {carrier},{month},60000\n" for carrier in carriers for month in months]
    for name, lines in texts.items():
        (folder / f"{name}.csv").write_text("".join(lines))
    return [folder / f"{name}.csv" for name in texts]


def write_usage(folder, accounts):
    """One file, a day at a time, as a switch would report it."""
    chance = random.Random(1)
    with (path := folder / "usage.csv").open("w") as file:
        file.write(f"{USAGE_COLUMNS}\n")
        for day in DAYS:
            for account in map(ban, range(accounts)):
                file.writelines(
                    f"{account},{day},{office},{traffic},{chance.randrange(1, 90_000)},{chance.randrange(1, 500)}\n"
                    for office in OFFICES
                    for traffic in TRAFFIC
                )
    return path


def ban(number):
    return f"405-{number:06}"
