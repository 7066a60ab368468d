# A dated copy of a filed tariff's figures. Check it against the current filing before you bill from it.
code: COX-OK-2
name: Access Service
issuer: Cox Oklahoma Telcom, L.L.C.
state: OK
filing: Oklahoma Corporation Commission Tariff No. 2, with the switched access rates effective July 1, 2021

# "interstate" in place of a figure means the rates of the account's interstate tariff.
elements:
  - name: Direct Access Switching
    unit: minute
    section: 3.8.1.A
    rates:
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: direct, direction: originating, traffic: regular, rate: 0.023582}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: direct, direction: originating, traffic: 8yy, rate: interstate}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: direct, direction: terminating, rate: interstate}
  - name: Tandem Access Switching
    unit: minute
    section: 3.8.1.B
    rates:
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: tandem, direction: originating, traffic: regular, rate: 0.023582}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: tandem, direction: originating, traffic: 8yy, rate: interstate}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: tandem, direction: terminating, rate: interstate}
  - name: 8XX Database Query
    unit: query
    section: 3.8.2
    rates:
      - {effective: 2021-07-01, jurisdiction: intrastate, rate: interstate}

factors:
  effective: 2014-07-01
  # The tariff names no default PIU; half and half is the custom.
  piu: {default: 50%, data_requests_per_year: 1, section: 2.20.7}
  pvu: {section: 3.6.3}
  reporting: {day: 15, months: [1, 4, 7, 10], section: 3.6.3.6}
  verification: {per_year: 2, days: 30, section: 3.6.3.8}

contract_discount:
  effective: 2010-04-07
  section: "7.2"
  minimum_years: 5
  months: 3
  days_before_bill: 15
  query_section: "7.3"
  # By the monthly average of Dedicated and Ethernet purchases. The filed matrix has no interstate percentages.
  tiers:
    - {at_least: 0, direct: 0%, tandem: 0%}
    - {at_least: 575000, direct: 20%, tandem: 10%}
    - {at_least: 1000000, direct: 35%, tandem: 17%}
    - {at_least: 1500000, direct: 45%, tandem: 22%}
    - {at_least: 2000000, direct: 55%, tandem: 27%}
    - {at_least: 2500000, direct: 65%, tandem: 32%}
    - {at_least: 3000000, direct: 65%, tandem: 32%}
    - {at_least: 3500000, direct: 65%, tandem: 32%}

terms:
  effective: 1999-04-07
  # With no number of days, a bill is due on the next bill date.
  due: {move_to_business_day: true, section: 2.10.3}
  holidays:
    - {name: New Year's Day, month: 1, day: 1, section: "1"}
    - {name: Memorial Day, month: 5, weekday: monday, week: -1, section: "1"}
    - {name: Independence Day, month: 7, day: 4, section: "1"}
    - {name: Labor Day, month: 9, weekday: monday, week: 1, section: "1"}
    - {name: Thanksgiving Day, month: 11, weekday: thursday, week: 4, section: "1"}
    - {name: Christmas Day, month: 12, day: 25, section: "1"}
  billing_limit: {days: 120, section: 2.10.2}
  late_charge: {daily_factor: 0.000329, section: 2.10.3.B}
  dispute_limit: {days: 120, section: "2.11"}
  deposit: {cap_months: 2, return_after_months: 12, section: "2.12"}
  discontinuance: {overdue_days: 60, returned_checks: 2, section: 2.6.2}
