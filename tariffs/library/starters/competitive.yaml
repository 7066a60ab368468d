name: Competitive carrier
about: >-
  Switching, ports and tandem transport, with a figure for each incumbent's area that you serve, and an agreement for
  local and transit traffic.

# A row with no "rate" waits for its owner's figure. No such row may cover another of its element.
# One marked "by_zone" is copied once for each zone, as a competitor's rates follow the incumbent's (47 CFR 61.26).
tariffs:
  intrastate:
    name: Intrastate access service
    elements:
      - name: Local switching
        unit: minute
        rates:
          - &originating {direction: originating, traffic: regular, by_zone: true}
          - {direction: originating, traffic: 8yy, rate: interstate}
          - &mirrored {direction: terminating, rate: interstate}
      - name: Common trunk port
        unit: minute
        routing: tandem
        rates: [*originating]
      - name: Tandem switching
        unit: minute
        routing: tandem
        rates: [*originating, *mirrored]
      - name: Tandem switched facility
        unit: minute_mile
        routing: tandem
        rates: [*originating, *mirrored]
      - name: Tandem switched termination
        unit: minute_termination
        routing: tandem
        rates: [*originating, *mirrored]
      - name: 8YY query
        unit: query
        rates: [{rate: interstate}]
    # With no prices here, each circuit and each charge carries its own.
    circuit_services: &services
      entrance-facility: {name: Entrance facility, switched: true}
      direct-trunk: {name: Direct-trunked transport, aliases: [direct-trunked], switched: true}
      trunk-port: {name: Dedicated trunk port, switched: true}
    charges: &charges
      access-order: {name: Access order, switched: true}
      trunk-installation: {name: Trunk installation, aliases: [trunk-install], switched: true}

  interstate:
    name: Interstate access service
    elements:
      - name: Local switching
        unit: minute
        rates:
          - *originating
          - &toll_free {direction: originating, traffic: 8yy}
          - {direction: terminating}
      - name: Common trunk port
        unit: minute
        routing: tandem
        rates: [*originating]
      - name: Tandem switching
        unit: minute
        routing: tandem
        rates:
          - *originating
          - &terminating {direction: terminating, by_zone: true}
      - name: Tandem switched facility
        unit: minute_mile
        routing: tandem
        rates: [*originating, *terminating]
      - name: Tandem switched termination
        unit: minute_termination
        routing: tandem
        rates: [*originating, *terminating]
      - name: 8YY joint tandem switched transport
        unit: minute
        routing: tandem
        rates: [*toll_free]
      - name: 8YY query
        unit: query
        rates: [{}]
    circuit_services: *services
    charges: *charges

  local:
    name: Interconnection agreement
    elements:
      - name: Reciprocal compensation
        unit: minute
        # A PLU for all traffic makes some 8YY minutes local too.
        rates: [{direction: originating, traffic: regular}, *toll_free, {direction: terminating, traffic: regular}]
      - name: Transit
        unit: minute
        rates: [{traffic: transit}]
