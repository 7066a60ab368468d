"""The files on the manual's tariff page give the bill that it shows. A journey enters its tariffs by the pages."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from tariffs.engine.starters import Purpose
from tariffs.operations.starters import copy_starter, drop_elements
from tariffs.operations.terms import set_first_terms
from tests import sample
from tests.intake.sending import loaded
from tests.sample import D

pytestmark = pytest.mark.django_db

PAGE = (Path(__file__).parents[2] / "docs/tariffs.md").read_text()
FIGURES = """tariff,element,unit,direction,traffic,rate
WILLOW-KS,Local switching,minute,originating,regular,0.0312
WILLOW-KS,Information surcharge,100_minutes,originating,regular,0.0494
WILLOW-KS,Tandem switched facility,minute_mile,originating,regular,0.00041
WILLOW-KS,Tandem switched termination,minute_termination,originating,regular,0.00198
WILLOW-FCC,Local switching,minute,originating,regular,0.0224
WILLOW-FCC,Local switching,minute,terminating,,0
WILLOW-FCC,Tandem switched facility,minute_mile,originating,regular,0.00019
WILLOW-FCC,Tandem switched facility,minute_mile,terminating,,0.00019
WILLOW-FCC,Tandem switched termination,minute_termination,originating,regular,0.00094
WILLOW-FCC,Tandem switched termination,minute_termination,terminating,,0.00094
"""


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_worked_bill_is_what_its_files_give():
    day = D("2026-03-01")
    codes = {Purpose.INTRASTATE: "WILLOW-KS", Purpose.INTERSTATE: "WILLOW-FCC"}
    state, interstate = copy_starter("rural", codes, day, state="KS").values()
    drop_elements(state, ["Carrier common line", "Tandem switching"])
    drop_elements(interstate, ["Information surcharge", "Tandem switching", "8YY joint tandem switched transport"])
    set_first_terms(state, "test", effective_date=day, piu=Decimal(60), pvu=True)
    loaded(FIGURES, constants={"effective": str(day)})
    sample.factor("PVU-DEFAULT", 0)
    sample.account("620-0001", tariff="WILLOW-KS", interstate_tariff=interstate)
    for file in blocks("csv"):
        loaded(file)
    (invoice,) = sample.invoices("2026-04-01")

    shown = re.findall(r"\| ([\d,]+) \| \$([\d.]+) \| \$([\d.]+) \|", PAGE)
    figures = sorted(tuple(Decimal(each.replace(",", "")) for each in row) for row in shown)
    assert sorted((line.quantity, line.rate, line.amount) for line in invoice.lines.all()) == figures
    assert f"**${invoice.total}**" in PAGE


def test_its_tariff_file_loads():
    (file,) = blocks("yaml")
    assert "PRAIRIE-1" in loaded(file, "prairie.yaml").summary
