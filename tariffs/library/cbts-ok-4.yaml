# A dated copy of the figures in a filed tariff. Check them against the current filing before you bill.
code: CBTS-OK-4
name: CBTS Oklahoma interexchange reseller tariff
issuer: CBTS Technology Solutions LLC
state: OK
filing: Oklahoma Tariff No. 4, Oklahoma Corporation Commission, effective December 1, 2017

terms:
  effective: 2017-12-01
  late_charge: {monthly_percent: 1.5, section: 2.7.4}
  returned_check: {amount: 20.00, section: 2.12}
  deposit:
    cap_months: 2
    return_after_months: 12
    late_payments_allowed: 2
    interest_after_days: 30
    interest_credited_yearly: true
    interest_ends_with_service: true
    section: 2.6
  discontinuance: {notice_days: 5, mail_days: 2, section: 2.16.1}
  promotion_limit: {days: 90, section: 3.6.1}

credits:
  effective: 2017-12-01
  # In hours. More than half of a unit counts as a whole one.
  outage: {at_least: 2, unit: 1, parts_of_month: 720, section: "2.17"}

charges:
  effective: 2017-12-01
  time-of-day-routing: {name: "Time of day routing: setup, change or removal", amount: 100.00, section: 4.4.2.B}
  area-code-blocking: {name: "Area code blocking: setup, change or removal", amount: 100.00, section: 4.4.2.B}
  # Give the number of calls as the quantity. This is the most that may be charged for each.
  aggregator-surcharge: {name: Aggregator surcharge, amount: 1.00, section: 4.4.8.F}

rate_periods:
  effective: 2017-12-01
  section: 4.2
  windows:
    - {period: day, days: monday-friday, start: "08:00", end: "17:00"}
    - {period: evening, days: sunday-friday, start: "17:00", end: "23:00"}
  otherwise: night
  # The tariff names no holidays (§3.5). On any that you add, the evening rate applies where it is lower.
  holidays: []
  holiday_period: evening

call_rules:
  effective: 2017-12-01
  section: 3.4.2
  rounding: down
  payphone_section: 4.4.6
  # The numbers that a prepaid card cannot call (§5.1.6).
  blocked:
    directory assistance: [411, 5551212, XXX5551212]
    the operator: [0*]
    700 numbers: [700XXXXXXX]
    toll-free numbers: [800XXXXXXX, 833XXXXXXX, 844XXXXXXX, 855XXXXXXX, 866XXXXXXX, 877XXXXXXX, 888XXXXXXX]
    900 numbers: [900XXXXXXX]

plans:
  effective: 2017-12-01
  section: 4.4

  # Calls are timed 60/60 unless a service says otherwise (§4.4.5.B).
  shared:
    residential-card:
      calling-card: {name: calling card calls, section: 4.4.3.B, per_minute: 0.25, per_call: 0.69, payphone: 0.60}
      calling-card-international:
        like: calling-card
        name: calling card calls abroad
        aliases: [international-calling-card, calling-card-canada, calling-card-mexico]
        jurisdiction: interstate
        per_call: 1.25
    business-card:
      calling-card: {name: calling card calls, section: 4.4.3.B, per_minute: 0.23, per_call: 0.69, payphone: 0.60}
      calling-card-international:
        like: calling-card
        name: calling card calls abroad
        aliases: [international-calling-card, calling-card-canada, calling-card-mexico]
        jurisdiction: interstate
        per_call: 1.25
    directory:
      directory: {name: directory assistance, section: 4.4.7, per_call: 0.99}
    obsolete-directory:
      directory: {name: directory assistance, section: 5.1.5, per_call: 0.60}
    # Every mileage band and rate period of §4.4.8.D has the same rate.
    operator:
      collect: {name: collect calls, section: 4.4.8, per_minute: 0.40, per_call: 2.15}
      third-party: {like: collect, name: calls billed to a third number, per_call: 2.25}
      sent-paid: {like: collect, name: sent-paid operator calls, per_call: 2.20}
      person-to-person: {like: collect, name: person-to-person calls, per_call: 4.50}
      operator-card: {like: collect, name: operator-dialed card calls, per_call: 2.15}
      automated-card: {like: collect, name: customer-dialed card calls, per_call: 0.80}

  offered:
    residential-anytime-500:
      name: Residential AnyTime 500
      section: 4.4.10.B.1
      aliases: [product-64]
      monthly: {amount: 20.00}
      allowance: {minutes: 500, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [residential-card, directory, operator]

    residential-anytime-750:
      name: Residential AnyTime 750
      section: 4.4.10.B.2
      aliases: [product-189]
      monthly: {amount: 30.00}
      allowance: {minutes: 750, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [residential-card, directory, operator]

    residential-anytime-1000:
      name: Residential AnyTime 1000
      section: 4.4.10.B.3
      aliases: [product-198]
      monthly: {amount: 40.00}
      allowance: {minutes: 1000, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [residential-card, directory, operator]

    residential-basic-2:
      name: Residential Basic II
      section: 4.4.10.B.4
      aliases: [residential-basic, product-368]
      minimum:
        amount: 6.95
        services: [outbound, inbound, calling-card, calling-card-international, collect, third-party, sent-paid,
                   person-to-person, operator-card, automated-card]
      services:
        outbound: {name: outbound calls, per_minute: 0.10}
        inbound: {name: toll-free calls, per_minute: 0.15, payphone: 0.60}
      includes: [residential-card, directory, operator]

    residential-anytime-100:
      name: Residential AnyTime 100
      section: 4.4.10.B.5
      aliases: [product-591]
      monthly: {amount: 10.00}
      allowance: {minutes: 100, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.07}
        inbound: {name: toll-free calls, per_minute: 0.07, payphone: 0.60}
      includes: [residential-card, directory, operator]

    residential-anytime-5000:
      name: Residential AnyTime 5000
      section: 4.4.10.B.6
      aliases: [product-597]
      monthly: {amount: 200.00}
      allowance: {minutes: 5000, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [residential-card, directory, operator]

    residential-anytime-375:
      name: Residential AnyTime 375
      section: 4.4.10.B.7
      aliases: [product-951]
      monthly: {amount: 15.00}
      allowance: {minutes: 375, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.07}
        inbound: {name: toll-free calls, per_minute: 0.07, payphone: 0.60}
      includes: [residential-card, directory, operator]

    business-anytime-500:
      name: Business AnyTime 500
      section: 4.4.11.B.1
      aliases: [product-391]
      monthly: {amount: 20.00}
      allowance: {minutes: 500, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [business-card, directory, operator]

    business-anytime-750:
      name: Business AnyTime 750
      section: 4.4.11.B.2
      aliases: [product-393]
      monthly: {amount: 30.00}
      allowance: {minutes: 750, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [business-card, directory, operator]

    business-anytime-1000:
      name: Business AnyTime 1000
      section: 4.4.11.B.3
      aliases: [product-395]
      monthly: {amount: 40.00}
      allowance: {minutes: 1000, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.06, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.06, payphone: 0.60}
      includes: [business-card, directory, operator]

    business-basic-2:
      name: Business Basic II
      section: 4.4.11.B.4
      aliases: [business-basic, product-358]
      minimum:
        amount: 6.95
        services: [outbound, inbound, calling-card, calling-card-international, collect, third-party, sent-paid,
                   person-to-person, operator-card, automated-card]
      services:
        outbound: {name: outbound calls, per_minute: 0.09, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.15, payphone: 0.60}
      includes: [business-card, directory, operator]

    business-anytime-100:
      name: Business AnyTime 100
      section: 4.4.11.B.5
      aliases: [product-593]
      monthly: {amount: 10.00}
      # The description says 100 minutes; the 5000 under the rates is read as a misprint.
      allowance: {minutes: 100, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.07, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.07, payphone: 0.60}
      includes: [business-card, directory, operator]

    business-anytime-375:
      name: Business AnyTime 375
      section: 4.4.11.B.6
      aliases: [product-948]
      monthly: {amount: 15.00}
      allowance: {minutes: 375, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.07, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.07, payphone: 0.60}
      includes: [business-card, directory, operator]

    business-anytime-4000:
      name: Business AnyTime 4000
      section: 4.4.11.B.7
      aliases: [product-475]
      monthly: {amount: 150.00}
      allowance: {minutes: 4000, services: [outbound]}
      services:
        outbound: {name: outbound calls, per_minute: 0.0375, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.0375, payphone: 0.60}
      includes: [business-card, directory, operator]

    # These two are taken beside a plan above, which has the rate for the calls.
    toll-free:
      name: Toll Free Service
      section: 4.4.2.B
      aliases: [toll-free-number, 8xx, 8xx-service, 800-service]
      monthly: {amount: 7.50, per_line: true}

    toll-free-directory:
      name: 800 Directory Service
      section: 4.4.2.B
      aliases: [800-directory, toll-free-listing]
      monthly: {amount: 13.69, per_line: true}
      installation: {amount: 15.00, per_line: true}

    operator:
      name: Operator Services
      section: 4.4.8
      includes: [directory, operator]

    obsolete-standard:
      name: Business Standard Service
      section: 5.1.2
      aliases: [standard, business-standard, business-outbound-standard, obsolete-business-standard, obsolete-outbound,
                obsolete-business-outbound]
      existing_customers_only: true
      services:
        outbound: {name: outbound calls, per_minute: 0.19, timing: 30/6}
        inbound: {name: toll-free calls, section: 5.1.3, per_minute: 0.19, timing: 30/6, payphone: 0.60}
      includes: [business-card, obsolete-directory, operator]

    obsolete-inbound:
      name: Business In-Bound Toll-Free Service
      section: 5.1.3
      aliases: [business-inbound, obsolete-business-inbound, obsolete-toll-free]
      existing_customers_only: true
      services:
        inbound: {name: toll-free calls, section: 5.1.3, per_minute: 0.19, timing: 30/6, payphone: 0.60}
      includes: [obsolete-directory]

    travelmaster:
      name: TravelMaster Select
      section: 5.1.4
      aliases: [travel-master, obsolete-travelmaster]
      existing_customers_only: true
      services:
        calling-card:
          name: travel calls
          aliases: [travelmaster, travel, travel-card, outbound]
          per_minute: 0.25
          timing: 30/6
          payphone: 0.60
      includes: [obsolete-directory]

    prepaid-card:
      name: Prepaid Card
      section: 5.1.6
      aliases: [debit-card, obsolete-prepaid, obsolete-prepaid-card, obsolete-debit-card]
      existing_customers_only: true
      services:
        debit: {name: prepaid calls, aliases: [outbound, calling-card, prepaid-card], per_minute: 0.33, payphone: 0.60}
      prepaid: {section: 5.1.6}

    association:
      name: Association Program
      section: 5.1.7
      aliases: [obsolete-association]
      existing_customers_only: true
      services:
        outbound: {name: outbound calls, per_minute: 0.12, timing: 30/6}
        inbound: {name: toll-free calls, per_minute: 0.13, timing: 30/6, payphone: 0.60}
        calling-card:
          name: travel calls
          aliases: [travelmaster, travel, travel-card]
          per_minute: 0.25
          timing: 30/6
          payphone: 0.60
        directory: {name: directory assistance, per_call: 0.50}
      includes: [operator]

    obsolete-operator:
      name: Operator Assisted Services
      section: 5.1.8
      aliases: [operator-assisted]
      existing_customers_only: true
      services:
        collect:
          name: collect calls
          per_call: 1.65
          banded_by: miles
          bands:
            - at_least: 0
              first_minute: {day: 0.1200, evening: 0.0900, night: 0.0720}
              per_minute:   {day: 0.0700, evening: 0.0525, night: 0.0420}
            - at_least: 9
              first_minute: {day: 0.1500, evening: 0.1125, night: 0.0900}
              per_minute:   {day: 0.0900, evening: 0.0675, night: 0.0540}
            - at_least: 13
              first_minute: {day: 0.1800, evening: 0.1350, night: 0.1080}
              per_minute:   {day: 0.1100, evening: 0.0825, night: 0.0660}
            - at_least: 18
              first_minute: {day: 0.1900, evening: 0.1425, night: 0.1140}
              per_minute:   {day: 0.1400, evening: 0.1050, night: 0.0840}
            - at_least: 23
              first_minute: {day: 0.2300, evening: 0.1725, night: 0.1380}
              per_minute:   {day: 0.1800, evening: 0.1350, night: 0.1080}
            - at_least: 28
              first_minute: {day: 0.2700, evening: 0.2025, night: 0.1620}
              per_minute:   {day: 0.2000, evening: 0.1500, night: 0.1200}
            - at_least: 33
              first_minute: {day: 0.3000, evening: 0.2250, night: 0.1800}
              per_minute:   {day: 0.2400, evening: 0.1800, night: 0.1440}
            - at_least: 43
              first_minute: {day: 0.3400, evening: 0.2550, night: 0.2040}
              per_minute:   {day: 0.2700, evening: 0.2025, night: 0.1620}
            - at_least: 55
              first_minute: {day: 0.3700, evening: 0.2775, night: 0.2220}
              per_minute:   {day: 0.3100, evening: 0.2325, night: 0.1860}
            - at_least: 67
              first_minute: {day: 0.4100, evening: 0.3075, night: 0.2460}
              per_minute:   {day: 0.3500, evening: 0.2625, night: 0.2100}
            - at_least: 83
              first_minute: {day: 0.4500, evening: 0.3375, night: 0.2700}
              per_minute:   {day: 0.3900, evening: 0.2925, night: 0.2340}
            - at_least: 101
              first_minute: {day: 0.4800, evening: 0.3600, night: 0.2880}
              per_minute:   {day: 0.4100, evening: 0.3075, night: 0.2460}
            - at_least: 123
              first_minute: {day: 0.5100, evening: 0.3825, night: 0.3060}
              per_minute:   {day: 0.4400, evening: 0.3300, night: 0.2640}
            - at_least: 169
              first_minute: {day: 0.5300, evening: 0.3975, night: 0.3180}
              per_minute:   {day: 0.4500, evening: 0.3375, night: 0.2700}
            - at_least: 253
              first_minute: {day: 0.5500, evening: 0.4125, night: 0.3300}
              per_minute:   {day: 0.4700, evening: 0.3525, night: 0.2820}
        third-party: {like: collect, name: calls billed to a third number}
        person-to-person: {like: collect, name: person-to-person calls, per_call: 3.00}
        operator-card: {like: collect, name: operator-dialed card calls}
        automated-card: {like: collect, name: customer-dialed card calls, aliases: [calling-card], per_call: 0.45}
      includes: [obsolete-directory]

    network-plus:
      name: Network Plus
      section: 5.1.9
      aliases: [obsolete-network-plus]
      existing_customers_only: true
      services:
        outbound: {name: outbound calls, per_minute: 0.22, timing: 6/6}
        inbound: {name: toll-free calls, per_minute: 0.22, timing: 6/6, payphone: 0.60}
      includes: [business-card, obsolete-directory, operator]
      discount:
        services: [outbound, inbound]
        volume: {50: 5%, 100: 15%, 500: 20%, 1000: 25%, 2500: 30%}
        term: {24: 5%, 36: 7%}
      termination: {percent: 100}
