# A dated copy of a filed tariff's figures. Check it against the current filing before you bill from it.
code: COX-OK-2
name: Access Service
issuer: Cox Oklahoma Telcom, L.L.C.
state: OK
filing: Oklahoma Corporation Commission Tariff No. 2, with the switched access rates effective July 1, 2021

# "interstate: all" in place of a figure means all the rates of the account's interstate tariff.
elements:
  - name: Direct Access Switching
    unit: minute
    section: 3.8.1.A
    rates:
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: direct, direction: originating, traffic: regular, rate: 0.023582}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: direct, direction: originating, traffic: 8yy, rate: "interstate: all"}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: direct, direction: terminating, rate: "interstate: all"}
  - name: Tandem Access Switching
    unit: minute
    section: 3.8.1.B
    rates:
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: tandem, direction: originating, traffic: regular, rate: 0.023582}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: tandem, direction: originating, traffic: 8yy, rate: "interstate: all"}
      - {effective: 2021-07-01, jurisdiction: intrastate, routing: tandem, direction: terminating, rate: "interstate: all"}
  - name: 8XX Database Query
    unit: query
    section: 3.8.2
    rates:
      - {effective: 2021-07-01, jurisdiction: intrastate, rate: "interstate: all"}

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

# A service with no terms is priced case by case: each circuit carries its agreed prices.
circuit_services:
  effective: 2004-09-16
  DS1:
    name: DS1 service
    aliases: [T1]
    section: "4.4"
    # Once for the circuit: only the recurring charge applies per point of termination.
    installation: 450.00
    terminations: 2
    terms:
      12: {channel_termination: 140.00, fixed_mileage: 54.00, per_mile: 14.00, per_channel: 7.00}
      36: {channel_termination: 106.00, fixed_mileage: 35.00, per_mile: 11.00, per_channel: 7.00}
      60: {channel_termination: 87.00, fixed_mileage: 30.00, per_mile: 7.50, per_channel: 6.50}
  DS3: {name: DS3 service, aliases: [T3], section: "4.4"}
  Ethernet: {name: Ethernet service, section: 7.2.13}
  off-net: {name: Off-net service, aliases: [offnet], section: 4.1.2}
  special-construction: {name: Special construction, section: 4.3.6}
  custom: {name: Custom service, section: 4.3.5}
  direct-trunk:
    name: Direct trunk facility
    aliases: [direct-trunks, direct-trunked, direct-access, entrance-facility]
    section: 3.8.1.A
    switched: true

circuit_rules:
  effective: 1999-04-07
  minimum_period: {months: 1, section: "2.8"}
  contract_term: {months: 12, section: 7.2.11}
  early_termination: {percent: 20%, section: 4.2.3}
  interstate_above: {percent: 10%, section: "2.19"}

# A charge with no price here takes the amount that is entered. Switched access work is split by PIU.
charges:
  effective: 1999-04-07
  labor-basic:
    name: Labor, basic time
    section: "4.5"
    labor: {first_minutes: 30, first: 35.00, further_minutes: 15, further: 12.00}
  labor-overtime:
    name: Labor, overtime
    aliases: [labor-ot, overtime]
    section: "4.5"
    labor: {first_minutes: 30, first: 40.00, further_minutes: 15, further: 16.00}
  labor-premium:
    name: Labor, premium time
    section: "4.5"
    labor: {first_minutes: 30, first: 45.00, further_minutes: 15, further: 20.00}
  materials: {name: Materials, aliases: [material, parts], section: 4.3.7}
  special-construction: {name: Special construction, aliases: [construction], section: 4.3.6}
  installation: {name: Installation, aliases: [install, nonrecurring, NRC], section: 4.2.2}
  expedite: {name: Expedited order, aliases: [expedite-fee], section: 7.2.13}
  move-same-building:
    name: Move within the building
    aliases: [move, move-inside, move-within-building]
    section: 3.7.3.A
    of_installation: 50%
    switched: true
  move-different-building:
    name: Move to another building
    aliases: [move-outside, move-new-building, move-other-building]
    section: 3.7.3.B
    of_installation: 100%
    switched: true
  feature-change: {name: Feature change, aliases: [feature, change], section: 3.7.4, of_installation: 50%, switched: true}
  feature-installation: {name: Optional feature, aliases: [feature-install], section: 3.7.4, switched: true}
  rearrangement:
    name: Service rearrangement
    aliases: [rearrangement-physical]
    section: 3.7.5
    of_installation: 50%
    switched: true
  administrative-change:
    name: Administrative change
    aliases: [administrative, rearrangement-administrative]
    section: 3.7.5
    amount: 0
  switched-installation:
    name: Switched access installation
    aliases: [switched, switched-access, switched-install, trunk-install, trunk-installation, tandem-installation]
    section: 3.8.1
    switched: true
  restoration: {name: Restoration of service, aliases: [restore, reconnect], section: 2.6.3, of_installation: 100%}
  cancellation:
    name: Cancelled order
    aliases: [cancel, cancel-order, order-cancellation]
    section: "2.7"
    up_to_installation: true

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
