# A dated copy of the figures in a published guidebook. Check them against the current one before you bill.
# Its rate sheets show no dates, so the figures apply from the latest date on any of its sheets.
code: ATT-OK-WATS
name: AT&T Oklahoma WATS and 800 services
issuer: Southwestern Bell Telephone Company, LLC
state: OK
filing: AT&T Oklahoma Guidebook, Part 10, Section 1, with sheets effective through May 28, 2024

credits:
  effective: 2024-05-28
  # In hours. More than half of a unit counts as a whole one.
  outage: {at_least: 24, unit: 24, parts_of_month: 30, section: B.19}

# A new subscription's lines are charged their installation without an entry here.
charges:
  effective: 2024-05-28
  installation: {name: WATS line installation, aliases: [install, wats-installation], amount: 307.00, section: D.10.a}
  outside-move: {name: Outside move of a WATS line, aliases: [move, move-outside, wats-move], amount: 307.00, section: D.10.a}
  number-change: {name: Change of an 800 number, aliases: [change-number, 800-number-change], amount: 18.50, section: D.10.b}
  change-1-2: {name: Change of 1 or 2 terminations, aliases: [change-terminations-1-2], amount: 20.00, section: G.5.c}
  change-3-10: {name: Change of 3 to 10 terminations, aliases: [change-terminations-3-10], amount: 90.00, section: G.5.c}
  change-over-10: {name: Change of over 10 terminations, aliases: [change-terminations-over-10], amount: 225.00, section: G.5.c}
  plan-change: {name: Change of usage plan, aliases: [change-plan], amount: 5.00, section: G.5.c}
  call-detail-800: {name: Call detail order for 800 service, amount: 12.50, section: B.21.b}
  call-detail-outward: {name: Call detail order for Outward WATS, amount: 16.00, section: B.21.b}

rate_periods:
  effective: 2024-05-28
  section: D.2
  windows:
    - {period: day, days: monday-friday, start: "08:00", end: "17:00"}
    - {period: evening, days: sunday-friday, start: "17:00", end: "23:00"}
  otherwise: night
  holidays:
    - {name: New Year's Day, month: 1, day: 1}
    - {name: Independence Day, month: 7, day: 4}
    - {name: Labor Day, month: 9, weekday: monday, week: 1}
    - {name: Thanksgiving Day, month: 11, weekday: thursday, week: 4}
    - {name: Christmas Day, month: 12, day: 25}
  holiday_period: evening

plans:
  effective: 2024-05-28
  offered:
    800-service:
      name: 800 Service
      section: D.4
      aliases: [800, wats-800, inward-wats, inbound-wats]
      monthly: {amount: 37.30, per_line: true}
      installation: {amount: 307.00, per_line: true, section: D.10.a}
      services:
        inbound: {name: 800 calls}
      pool:
        section: D.7
        services: [inbound]
        unit: hour
        minimum_average_seconds: 60
        places: 1
        rounding: nearest
        per_line: true
        tiers:
          - {up_to: 10, rate: {day: 24.28, evening: 18.21, night: 14.57}}
          - {up_to: 26, rate: {day: 23.15, evening: 17.36, night: 13.89}}
          - {up_to: 51, rate: {day: 22.07, evening: 16.55, night: 13.24}}
          - {rate: {day: 21.04, evening: 15.78, night: 12.62}}

    outward-wats:
      name: Outward WATS
      section: D.5
      aliases: [outward, outbound-wats, outwats]
      monthly: {amount: 36.60, per_line: true}
      installation: {amount: 307.00, per_line: true, section: D.10.a}
      services:
        outbound: {name: outward calls}
      pool:
        section: D.7
        services: [outbound]
        unit: hour
        minimum_average_seconds: 60
        places: 1
        rounding: nearest
        per_line: true
        tiers:
          - {up_to: 9, rate: {day: 20.39, evening: 15.29, night: 12.23}}
          - {up_to: 25, rate: {day: 19.44, evening: 14.58, night: 11.66}}
          - {up_to: 50, rate: {day: 18.54, evening: 13.91, night: 11.12}}
          - {rate: {day: 17.68, evening: 13.26, night: 10.61}}

    # The plans below take one subscription for each 800 number.
    maximizer-per-minute:
      name: MaxiMizer 800 Per Minute
      section: G.5
      aliases: [maximizer, maximizer-800, maximizer-minute, maximizer-by-minute]
      monthly: {amount: 5.00, section: G.5.a}
      services:
        inbound: {name: 800 calls}
      pool:
        section: G.5.f
        services: [inbound]
        unit: minute
        minimum_average_seconds: 30
        # Peak and off-peak minutes cost the same.
        tiers:
          - {rate: 0.15}

    maximizer-2-hour:
      name: MaxiMizer 800 2 Hour Block
      section: G.5
      aliases: [maximizer-800-2-hour, maximizer-2-hour-block]
      monthly: {amount: 5.00, section: G.5.a}
      services:
        inbound: {name: 800 calls}
      pool:
        section: G.5.f
        services: [inbound]
        unit: minute
        minimum_average_seconds: 30
        tiers:
          - {up_to: 120, block: 15.00}
          - {rate: 0.125}

    maximizer-5-hour:
      name: MaxiMizer 800 5 Hour Block
      section: G.5
      aliases: [maximizer-800-5-hour, maximizer-5-hour-block]
      monthly: {amount: 5.00, section: G.5.a}
      services:
        inbound: {name: 800 calls}
      pool:
        section: G.5.f
        services: [inbound]
        unit: minute
        minimum_average_seconds: 30
        tiers:
          - {up_to: 300, block: 30.00}
          - {rate: 0.10}

    custom-8:
      name: CUSTOM 8
      section: G.7
      monthly: {amount: 10.00, section: G.7.a}
      services:
        inbound: {name: 800 calls}
      pool:
        section: G.7.f
        services: [inbound]
        unit: minute
        minimum_average_seconds: 30
        pricing: volume
        # The further rates are 0.140, 0.130, 0.125, 0.120, 0.110 and 0.100, but their bounds were unreadable.
        # A month above 599 minutes is held until you enter them.
        tiers:
          - {up_to: 599, rate: 0.150}
