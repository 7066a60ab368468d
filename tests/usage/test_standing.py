"""What withdrawing and replacing do and say, by every way in. A minute costs $0.004."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Upload
from settlement.intake.loading import withdraw, withdrawal_preview
from settlement.usage.models import UsageRow
from tests import people, sample
from tests.commands import run
from tests.intake.sending import TODAY, loaded, refused, report, standing_minutes
from tests.staff.pages import link_in, read, send

TRUNKS = "account,date,trunk_group,minutes"


@pytest.fixture(autouse=True)
def account(db, set_today):
    set_today("2026-04-10")
    return sample.account()


@pytest.fixture
def mistake():
    loaded(report("A,2026-03-10,10000"), "march.csv")
    return loaded(report("A,2026-03-10,9000"), "mistake.csv", replace=True)


def warnings(run_date):
    return " ".join(str(each) for outcome in sample.bill(run_date) for each in outcome.warnings)


def test_withdrawing_the_middle_of_a_chain_leaves_the_last_word(mistake):
    last = loaded(report("A,2026-03-10,8000"), replace=True)
    withdraw(mistake, TODAY)
    assert standing_minutes() == [8000]
    withdraw(last, TODAY)
    assert standing_minutes() == [10000]


def test_rows_that_stand_again_after_their_credit_are_billed_again():
    loaded(report("A,2026-03-10,10000"))
    totals = [each.total for each in sample.invoices("2026-04-01")]
    mistake = loaded(report("A,2026-03-10,9000"), replace=True)
    totals += [each.total for each in sample.invoices("2026-05-01")]
    withdraw(mistake, TODAY)
    (last,) = sample.invoices("2026-06-01")
    assert (totals, sum(line.amount for line in last.lines.filter(kind="usage"))) == ([40, -4], 4)


def test_the_command_says_first_what_withdrawing_would_do(mistake):
    said = run("withdraw", "--dry-run", "mistake.csv").text
    assert "Rows of mistake.csv that no longer stand: 1. Rows of march.csv that stand again: 1." in said
    assert "from $36.00 to $40.00. Before tax, that is $4.00 more." in said
    assert (standing_minutes(), Upload.objects.get(pk=mistake.pk).status) == ([9000], "loaded")


def test_the_dialog_says_it_too(mistake, clerk):
    dialog = link_in(clerk, f"/admin/accounts/upload/{mistake.pk}/change/", "Withdraw")
    assert "from $36.00 to $40.00" in read(clerk, dialog)
    assert standing_minutes() == [9000]
    send(clerk, dialog)
    assert standing_minutes() == [10000]


def test_the_api_says_it_too(mistake):
    staff, url = people.staff_api(), f"/api/v1/uploads/{mistake.pk}/withdraw/"
    for answer in (staff.post(url, {"dry_run": True}), staff.post(f"{url}?dry_run=yes")):
        assert "from $36.00 to $40.00" in answer.json()["summary"]
    assert staff.post(f"{url}?dry_run=perhaps").status_code == 400
    assert standing_minutes() == [9000]


def test_a_row_that_would_go_to_suspense_counts_in_the_dollars():
    loaded(report("A,2026-03,10000", header="account,month,minutes"), "month.csv")
    one_day = loaded(report("A,2026-03-10,100"), replace=True)
    loaded(report("A,2026-03-11,200"), "next.csv")
    said = withdrawal_preview(one_day, TODAY)
    assert "Rows of next.csv that wait in suspense, as month.csv has the same days and traffic: 1." in said
    assert "from $1.20 to $40.00" in said


@pytest.mark.parametrize("way", ["command", "page", "API"])
def test_a_file_takes_the_place_of_a_whole_earlier_one(way, clerk, tmp_path):
    first = loaded(report("A,2026-03-10,10000", "A,2026-03-11,500"), "march.csv")
    text = report("A,2026-03-10,9000")
    file = SimpleUploadedFile("new.csv", text.encode())
    if way == "command":
        (tmp_path / "new.csv").write_text(text)
        said = run("load", "--dry-run", "--instead-of", "march.csv", tmp_path / "new.csv").text
        assert standing_minutes() == [500, 10000]
        run("load", "--instead-of", "march.csv", tmp_path / "new.csv")
    elif way == "page":
        said = send(clerk, "/admin/upload/", file=file, instead_of=first.pk)
        assert standing_minutes() == [500, 10000]
        send(clerk, f"/admin/upload/{Upload.objects.first().pk}/next/", step="load")
    else:
        values = {"file": file, "instead_of": "march.csv"}
        said = people.staff_api().post("/api/v1/uploads/", values, format="multipart").json()["summary"]
    assert ("from $42.00 to $36.00" in said, standing_minutes()) == (True, [9000])
    assert "march.csv stands again." in withdraw(Upload.objects.get(name="new.csv"), TODAY)
    assert standing_minutes() == [500, 10000]


@pytest.mark.parametrize(("first", "second"), [("", "T1"), ("T1", ""), ("T1", "T1")])
def test_a_blank_trunk_group_overlaps_any(first, second):
    loaded(report(f"A,2026-03-10,{first},100", header=TRUNKS), "first.csv")
    assert "first.csv" in refused(report(f"A,2026-03-10,{second},200", header=TRUNKS))


def test_a_replacement_that_retires_nothing_says_so_and_so_does_its_bill():
    loaded(report("A,2026-03-10,100"), "direct.csv")
    tandem = loaded(report("A,2026-03-10,100").replace("direct,", "tandem,"), "tandem.csv", replace=True)
    for said in (tandem.summary, warnings("2026-04-01")):
        assert "tandem.csv was loaded as a replacement, but replaces nothing for A. direct.csv has other" in said


def test_a_row_from_before_the_start_is_billed_whole_with_a_warning():
    loaded(report("A,2026-02-20,2026-03-10,1000", header="account,from,through,minutes"), "early.csv")
    assert "early.csv has usage from 2026-02-20, before the account's start" in warnings("2026-04-01")
    assert UsageRow.objects.get().account.invoices.get().total == 4


def test_files_from_before_the_wider_rule_keep_their_standing():
    loaded(report("A,2026-03-10,,100", header=TRUNKS))
    loaded(report("A,2026-03-10,T1,200", header=TRUNKS), add=True)
    replaced = loaded(report("A,2026-03-11,,300", header=TRUNKS))
    gone = loaded(report("A,2026-03-11,,400", header=TRUNKS), replace=True)
    Upload.objects.exclude(pk=gone.pk).update(options={})
    Upload.objects.update(place=None)
    Upload.objects.filter(pk=gone.pk).update(status="withdrawn")
    gone.usage_rows.update(retired_by=gone)

    withdraw(loaded(report("A,2026-03,,1", header="account,month,trunk_group,minutes"), replace=True), TODAY)

    assert (standing_minutes(), replaced.usage_rows.get().retired_by) == ([100, 200], gone)
