# Terms with no rates: write `extends: OCC-RESELLER` in your own tariff file and add its plans.
# The form is undated, so it applies from any date you could bill. Check it against the Commission's current form.
code: OCC-RESELLER
name: Oklahoma standard reseller terms
issuer: Oklahoma Corporation Commission, Public Utility Division
state: OK
filing: Standard interexchange reseller tariff under OAC 165:56, sections 1 to 3

terms:
  effective: 2000-01-01
  # The form gives twelve in words and 15 in figures.
  due: {days: 15, section: 2.7.3}
  late_charge: {monthly_percent: 1.5, section: 2.7.4}
  returned_check: {amount: 25.00, section: 2.13}
  deposit:
    cap_months: 2
    return_after_months: 12
    late_payments_allowed: 2
    interest_after_days: 30
    interest_credited_yearly: true
    interest_ends_with_service: true
    section: 2.6
  discontinuance: {notice_days: 10, mail_days: 3, section: 2.17.1}
  promotion_limit: {days: 365, pause_days: 180, section: 3.6.6}

credits:
  effective: 2000-01-01
  # In hours. More than half of a unit counts as a whole one.
  outage: {at_least: 2, unit: 1, parts_of_month: 720, section: "2.18"}

rate_periods:
  effective: 2000-01-01
  section: 3.4.1
  windows:
    - {period: day, days: monday-friday, start: "08:00", end: "17:00"}
    - {period: evening, days: sunday-friday, start: "17:00", end: "23:00"}
  otherwise: night

call_rules:
  effective: 2000-01-01
  section: 3.4.2
  rounding: down
