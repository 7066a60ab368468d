# A dated copy of the figures in a filed tariff. These are the rates of 2016, and may be out of date:
# check them against the current filing, and against the FCC's caps, before you bill.
code: PRODIGY-OK-1
name: Prodigy Oklahoma institutional services tariff
issuer: Prodigy Solutions, Inc.
state: OK
filing: Oklahoma Tariff No. 1, Cause No. PUD 201600025, Order No. 655932, effective September 8, 2016

charges:
  effective: 2016-09-08
  payment-automated:
    name: Payment online, by telephone menu or at a kiosk
    aliases: [payment-fee, payment-card, payment-online, payment-ivr, payment-kiosk]
    amount: 3.00
    section: 4.3.1
  payment-agent:
    name: Payment through a live agent
    aliases: [live-agent, payment-live-agent, live-agent-fee]
    amount: 5.95
    section: 4.3.2
  paper-statement: {name: Paper statement, aliases: [paper-bill], amount: 2.00, section: 4.3.3}

call_rules:
  effective: 2016-09-08
  section: 3.2.4
  rounding: up
  # The numbers that a prepaid balance cannot call (§2.10).
  blocked:
    directory assistance: [411, 5551212, XXX5551212]
    the operator: [0, 00]
    700 numbers: [700XXXXXXX]
    toll-free numbers: [800XXXXXXX, 833XXXXXXX, 844XXXXXXX, 855XXXXXXX, 866XXXXXXX, 877XXXXXXX, 888XXXXXXX]
    900 numbers: [900XXXXXXX]
    976 numbers: [976XXXX, XXX976XXXX]
    other carriers' access codes: [950XXXX, XXX950XXXX, 10XXX*]
    local numbers dialed direct: [XXXXXXX]

plans:
  effective: 2016-09-08
  section: 4.2

  shared:
    # adp is the facility's average daily population.
    jail:
      debit:
        name: debit calls
        aliases: [outbound]
        banded_by: adp
        bands:
          - {at_least: 0, per_minute: 0.22}
          - {at_least: 350, per_minute: 0.16}
          - {at_least: 1000, per_minute: 0.14}
      collect: {like: debit, name: collect calls}
    prison:
      debit: {name: debit calls, aliases: [outbound], per_minute: 0.11}
      collect: {like: debit, name: collect calls}

  # A debit account is the inmate's. A collect account is the called party's, and its payments are capped.
  offered:
    prepaid-jail:
      name: Prepaid Calling, Jail
      section: 4.2.1.A
      aliases: [prepaid-debit-jail, debit-jail, jail]
      includes: [jail]
      prepaid:
        section: 3.4.1
        lapse_months: 6
        payment_fees: [payment-automated, payment-agent]

    prepaid-prison:
      name: Prepaid Calling, Prison
      section: 4.2.1.A
      aliases: [prepaid-debit-prison, debit-prison, prison]
      includes: [prison]
      prepaid:
        section: 3.4.1
        lapse_months: 6
        payment_fees: [payment-automated, payment-agent]

    prepaid-collect-jail:
      name: Prepaid Collect, Jail
      section: 4.2.1.A
      aliases: [collect-jail]
      includes: [jail]
      prepaid:
        section: 3.4.1
        lapse_months: 6
        payment_fees: [payment-automated, payment-agent]
        service: collect
        payment_cap: 50.00

    prepaid-collect-prison:
      name: Prepaid Collect, Prison
      section: 4.2.1.A
      aliases: [collect-prison]
      includes: [prison]
      prepaid:
        section: 3.4.1
        lapse_months: 6
        payment_fees: [payment-automated, payment-agent]
        service: collect
        payment_cap: 50.00
