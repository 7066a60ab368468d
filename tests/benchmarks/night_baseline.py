"""The least that a night could do: add up, store, draw a table and write a message. It has one rate, and no checks.

`python night_baseline.py USAGE FOLDER` prints the number of invoices and of minutes.
"""

import csv
import io
import sqlite3
import sys
from collections import Counter, defaultdict
from decimal import Decimal
from email.message import EmailMessage
from pathlib import Path

from reportlab.platypus import SimpleDocTemplate, Table

RATE = Decimal("0.005")
GROUP = ("end_office", "direction", "routing", "traffic", "jurisdiction")


def main(usage, folder):
    seconds = defaultdict(Counter)
    with usage.open() as file:
        for row in csv.DictReader(file):
            seconds[row["account"]][tuple(row[name] for name in GROUP)] += int(row["seconds"])
    books = sqlite3.connect(folder / "books.sqlite3")
    books.execute("PRAGMA journal_mode=WAL")
    books.execute(f"CREATE TABLE line (account, {', '.join(GROUP)}, minutes, amount)")
    for account, groups in seconds.items():
        minutes = {group: -(-total // 60) for group, total in groups.items()}
        lines = [(account, *group, count, f"{count * RATE:.2f}") for group, count in minutes.items()]
        with books:
            books.executemany("INSERT INTO line VALUES (?, ?, ?, ?, ?, ?, ?, ?)", lines)
        SimpleDocTemplate(pdf := io.BytesIO()).build([Table(lines)])
        (folder / f"{account}.pdf").write_bytes(pdf.getvalue())
        message = EmailMessage()
        message["To"], message["Subject"] = "ap@carrier.example", f"Invoice for {account}"
        message.set_content("Your invoice is attached.")
        message.add_attachment(pdf.getvalue(), "application", "pdf", filename=f"{account}.pdf")
        (folder / f"{account}.eml").write_bytes(message.as_bytes())
    print(*books.execute("SELECT COUNT(DISTINCT account), SUM(minutes) FROM line").fetchone())


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
