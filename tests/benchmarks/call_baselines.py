"""Three other ways to sum a file of calls: `python call_baselines.py NAME FILE [DATABASE_URL]` prints the seconds."""

import sys
from pathlib import Path

COLUMNS = {
    "call_id": "text",
    "cic": "text",
    "start": "timestamp",
    "seconds": "integer",
    "calling": "text",
    "called": "text",
    "end_office": "text",
    "direction": "text",
    "routing": "text",
    "answered": "text",
}
SUMS = "SELECT cic, start::date, end_office, direction, routing, count(*), sum(seconds) FROM {} GROUP BY 1, 2, 3, 4, 5"


def duckdb_scan(path):
    """The floor: one scan and one sum, with the types given. It checks, classifies and keeps nothing."""
    import duckdb

    sums = duckdb.execute(SUMS.format("read_csv(?, header=true, auto_detect=false, columns=?)"), [path, COLUMNS])
    return sum(row[-1] for row in sums.fetchall())


def pandas_script(path):
    """What an analyst would write: read, drop duplicates, classify by area code, sum."""
    import pandas as pd

    calls = pd.read_csv(path, dtype={"cic": str}, parse_dates=["start"]).drop_duplicates()
    home = [405, 539, 572, 580, 918]
    calls["intrastate"] = (calls["calling"] // 10**7).isin(home) & (calls["called"] // 10**7).isin(home)
    calls["day"] = calls["start"].dt.normalize()
    return calls.groupby(["cic", "day", "end_office", "direction", "routing", "intrastate"])["seconds"].sum().sum()


def postgresql_copy(path, url):
    """A row for each call, under a key that would catch a duplicate, and then the sums."""
    import psycopg

    columns = ", ".join(f"{name} {kind}" for name, kind in COLUMNS.items())
    with psycopg.connect(url) as database, database.cursor() as cursor, Path(path).open("rb") as file:
        cursor.execute(f"CREATE TABLE calls ({columns}, PRIMARY KEY (start, call_id, calling, called))")
        with cursor.copy("COPY calls FROM STDIN (FORMAT csv, HEADER)") as copy:
            while block := file.read(2**20):
                copy.write(block)
        database.commit()
        total = sum(row[-1] for row in cursor.execute(SUMS.format("calls")))
        cursor.execute("DROP TABLE calls")
    return total


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    print({"duckdb": duckdb_scan, "pandas": pandas_script, "postgresql": postgresql_copy}[name](*arguments))
