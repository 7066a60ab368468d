"""A spare column that bears on a row's meaning is read, or refuses the file. The others go on being left out."""

import pytest

from settlement.intake.reader.problems import BadFile

FILES = {
    "payments": ("account,received,amount,reference", "A,2026-04-20,40.00,7001"),
    "usage": ("account,date,end_office,direction,routing,minutes", "A,2026-03-05,OKCYOKCEDS0,O,D,10"),
    "rates": ("tariff,element,unit,rate,effective", "T,Switching,minute,0.02,2026-01-01"),
    "charges": ("account,date,charge,amount", "A,2026-03-05,labor,25"),
    "accounts": ("account,carrier,tariff,bill_day,start", "A,Alder,COX-OK-2,1,2026-03-01"),
    "factors": ("account,factor,percent,received", "A,PIU,40,2026-03-01"),
    "disputes": ("account,invoice,filed,amount,reason", "A,1,2026-04-05,10,Too much"),
    "purchases": ("carrier,month,amount", "Alder,2026-03,1000"),
    "toll": ("account,start,duration,service", "A,2026-03-05 09:00:00,60,outbound"),
    "routes": ("end_office,miles", "OKCYOKCEDS0,12"),
    "end_offices": ("end_office,zone", "OKCYOKCEDS0,Urban"),
    "exchanges": ("npa,nxx,local_area", "580,201,Prairie"),
    "circuits": ("account,circuit,service,start", "A,C1,ds1,2026-03-01"),
}
CHANGING = {
    "payments": "Debit/Credit=Debit; Dr/Cr=DR; D/C=D; Sign=-; CdtDbtInd=DBIT; Status=Failed; Status=Pending; Status=Q; "
    "TxnStatus=Returned; State=Declined; Type=Refund; Transaction Type=ACH Debit; Type=Credit Memo; Type=Service fee; "
    "Flag=NSF; Description=RETURNED ITEM; Details=DEBIT; Debit=40.00; Returned=Y; Return Code=R01; Cleared=No; "
    "BAI Code=555; Currency=CAD; Denomination=EUR; Unit=cents; Void=x; Amount Refunded=5.00; Paid=25.00; "
    "Payment Method=Write-off; Reason Code=R01; Wire Status=Held; Check Amount=25.00; Exchange Rate=1.35",
    "usage": "Unit=seconds; UOM=hours; Measure=thousands; Basis=secs; Multiplier=1000; Record Type=Credit; Sign=-; "
    "Status=Estimated; Billable=N; Remark Code=VOID; Billed Hours=3; Toll Free=Y; Adj MOU=-3; Scenario=Budget",
    "rates": "Time of day=Day; Rate Period=Peak; When=Evening; Tier=2; Volume=over 1M; Term=36; CIC=0288; "
    "Expires=2026-12-31; Night Rate=0.01; Status=Proposed; Currency=CAD; Group=Band 2; "
    "Zone ID=2; Leg=host; Mileage Band=0-8; Peak=N; Rate Type=Monthly; Per Unit=100; Discontinued=2026-12-31",
    "charges": "Type=Credit; Dr/Cr=CR; Status=Cancelled; Waived=yes; Frequency=Monthly",
    "accounts": "Status=Closed; Active=No; End Date=2026-06-01; Billing Frequency=Annual; Currency=CAD",
    "routes": "Unit=km; Direction=Originating; Until=2026-06-01; Carrier=Alder",
    "end_offices": "Effective=2026-06-01",
    "exchanges": "Local=N; Status=Inactive; Block=5; End Date=2026-06-01",
    "circuits": "Term Unit=years; Discount=10%; Qty=3",
    "factors": "End Office=OKCYOKCEDS0; Status=Withdrawn; Usage Class=Wireless",
    "disputes": "Status=Denied; Currency=EUR",
    "purchases": "Type=Forecast; Units=thousands",
    "toll": "Unit=minutes; Hangup Cause=NO_ANSWER; SIP Code=486; Ring Time=20; Answer At=; Status=Voicemail; "
    "Talk Time (ms)=40000; Billable=no; Direction=Inbound; Is UTC=Y; Calls=5",
}
HARMLESS = {
    "payments": "Debit/Credit=Credit; Status=Posted; Status=; Type=ACH Credit; Type=Check; Payment Method=Debit card; "
    "Method=Debit; Payment Type=Zelle; Currency=USD; Memo=Returned; Notes=failed; Payer Name=Void; Batch ID=555; "
    "Description=Replaces returned check 7000; Description=ACH DEPOSIT ALDER; Debit=0.00; Debit=; Returned=N; "
    "State=OK; State=TX; BAI Code=165; Balance=-12.00; Time Zone=UTC; Bank=Return Bank; Paid=4/21/2026; Fee=0.3; "
    "Initials=DR; Class=Wholesale; Status=Cleared - Reconciled; Check Amount=90.00; Invoice Status=Open",
    "usage": "Unit=MOU; Units=minutes; Status=Final; Clerk=Lee; OCN=000X; LATA=536; Tandem=PRAROKXA01T; Notes=void; "
    "Record Type=Detail; Time Zone=UTC; Business Unit=Wholesale; Carrier=Alder",
    "rates": "Time of day=All; Notes=Night; State=OK; Status=Active; Description=Per minute of use; Old Rate=0.03; "
    "Page=12; Currency=USD; Expires=; Created Time=10:00; Service Type=Switched Access",
    "routes": "Route Name=North; Status=In service",
    "end_offices": "Status=Working; Time Zone=Central",
    "exchanges": "Status=Assigned; Block=A; Rate Center=TULSA",
    "circuits": "Contract End Date=2027-03-01; Unit=Suite 4",
    "charges": "Type=One-time; Dr/Cr=DR; Status=Approved; Work Order=12; Unit=hours",
    "accounts": "Status=Active; Type=IXC; Time Zone=Eastern; Contact=Lee; Unit=4B; Credit Status=Watch",
    "factors": "Status=Filed; Quarter=Q1; CIC=0288; Carrier=Alder",
    "disputes": "Status=Open; Type=Usage; Claim ID=77; Category=Duplicate",
    "purchases": "Status=Billed; Source=Ledger",
    "toll": "Unit=sec; Hangup Cause=NORMAL_CLEARING; SIP Code=200; Ring Time=0; Answer At=2026-03-05 09:00:05; "
    "Status=Rated; Caller Name=Busy; Region=Eastern; Destination Zone=Pacific; Recording Status=Failed; "
    "PriceUnit=USD",
}


def cases(table):
    return [(kind, *each.split("=")) for kind, listed in table.items() for each in listed.split("; ")]


def with_column(kind, heading, value):
    header, row = FILES[kind]
    return f"{header},{heading}\n{row},{value}\n"


@pytest.mark.parametrize(("kind", "heading", "value"), cases(CHANGING))
def test_a_column_that_changes_the_row_refuses_the_file(any_kind, kind, heading, value):
    with pytest.raises(BadFile) as refusal:
        any_kind(with_column(kind, heading, value))
    assert [(each.row, each.value, each.ignore) for each in refusal.value.problems] == [(2, value, heading)]


@pytest.mark.parametrize(("kind", "heading", "value"), cases(HARMLESS))
def test_a_harmless_column_is_left_out(any_kind, kind, heading, value):
    table = any_kind(with_column(kind, heading, value))
    assert (table.sheet.shape.name, table.count, len(table.sheet.header.spare)) == (kind, 1, 1)


BANK = """\
Account,Date,Reference,Amount,Debit/Credit,Status
A,4/20/2026,7001,40.00,Credit,Posted
A,4/24/2026,RTN7001,40.00,Debit,Posted
A,4/27/2026,ACH552,9.00,Credit,Failed
Total,,,89.00,,
"""


def test_a_bank_export_is_refused_for_just_its_debits_and_failed_items(any_kind):
    with pytest.raises(BadFile) as refusal:
        any_kind(BANK)
    assert [(each.row, each.value) for each in refusal.value.problems] == [(3, "Debit"), (4, "Failed")]


def test_an_ignored_column_refuses_nothing_and_is_named(any_kind):
    table = any_kind(BANK, ignore=["debit credit", "STATUS", "Statsu"])
    assert table.count == 3
    assert table.notes[:2] == [
        'Columns ignored, as was asked: "Debit/Credit", "Status".',
        'The file has no column "Statsu" to ignore. Did you mean Status?',
    ]


def test_a_status_is_borne_out_by_the_rest_of_its_row(any_kind):
    assert any_kind(with_column("accounts", "stop,Status", "2026-05-01,Closed")).count == 1
    assert any_kind(with_column("disputes", "resolved,Status", "2026-05-01,Denied")).count == 1


def test_a_state_narrows_a_tariffs_rates_only_if_it_has_several(any_kind):
    with pytest.raises(BadFile, match='State "TX": narrows'):
        any_kind(with_column("rates", "State", "OK") + "T,Transport,minute,0.01,2026-01-01,TX\n")


def test_a_time_of_day_in_another_zone_is_not_read_as_ours(any_kind):
    late = with_column("usage", "TZ", "{}").replace("2026-03-05", "2026-04-01 02:00")
    assert any_kind(late.format("Central")).count == 1
    with pytest.raises(BadFile, match='TZ "UTC"'):
        any_kind(late.format("UTC"))


@pytest.mark.parametrize("heading", ["Amount Paid", "Paid Amt", "Amount Received", "Payment Amount", "Amount paid ($)"])
def test_the_amount_paid_beats_an_amount_and_the_summary_says_so(any_kind, heading):
    content = with_column("payments", heading, "25.00")
    table = any_kind(content)
    assert [row["amount"] for row in table.rows()] == [25]
    assert table.notes == [f'Read "{heading}" for the amount, and not "amount".']
    assert [row["amount"] for row in any_kind(content, ignore=[heading]).rows()] == [40]


@pytest.mark.parametrize(
    ("heading", "cell", "seconds", "minutes"),
    [("Talk Time", "0:00:45", 45, None), ("Billed Seconds", "45", 45, None), ("Billable Minutes", "2", None, 2)],
)
def test_billed_or_talk_time_beats_even_seconds(any_kind, heading, cell, seconds, minutes):
    (row,) = any_kind(with_column("toll", heading, cell).replace("duration", "seconds")).rows()
    assert (row["seconds"], row["minutes"]) == (seconds, minutes)


@pytest.mark.parametrize(
    ("heading", "zone", "hour"),
    [
        ("Time Zone", "UTC", 9),
        ("TZ", "America/Denver", 16),
        ("Offset", "-05:00", 14),
        ("Clock", "PST", 17),
        ("TZ", "", 15),
    ],
)
def test_a_toll_calls_zone_is_read(any_kind, heading, zone, hour):
    (row,) = any_kind(with_column("toll", heading, zone)).rows()
    assert row["start"].hour == hour


def test_a_length_that_runs_from_the_start_and_not_the_answer_is_refused(any_kind):
    assert any_kind(with_column("toll", "Answered At,End", "2026-03-05 09:00:20,2026-03-05 09:01:20")).count == 1
    with pytest.raises(BadFile, match="ringing would be billed"):
        any_kind(with_column("toll", "Answered At,End", "2026-03-05 09:00:20,2026-03-05 09:01:00"))


def test_only_an_unanswered_toll_call_may_have_no_talk_time(any_kind):
    (row,) = any_kind(with_column("toll", "Talk Time,Status", ",NO ANSWER")).rows()
    assert (row["seconds"], row["answered"]) == (0, "no")
    with pytest.raises(BadFile, match="Talk Time: is blank"):
        any_kind(with_column("toll", "Talk Time,Status", ",ANSWERED"))


@pytest.mark.parametrize(("kind", "title"), [("usage", "Minutes (000s)"), ("payments", "All amounts in CAD")])
def test_a_title_that_gives_another_unit_refuses_the_file(any_kind, kind, title):
    with pytest.raises(BadFile, match="The title says"):
        any_kind("\n".join([title, *FILES[kind], ""]))


def test_a_value_that_was_supplied_does_not_hide_a_column_that_says_otherwise(any_kind):
    content = "account,date,end_office,direction,minutes,Path\nA,2026-03-05,OKCYOKCEDS0,O,10,Tandem\n"
    assert any_kind(content, constants={"routing": "tandem"}).count == 1
    with pytest.raises(BadFile, match="holds routing values"):
        any_kind(content, constants={"routing": "direct"})
