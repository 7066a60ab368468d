name: Rural incumbent
about: >-
  Common line, switching, the information surcharge, and transport by the mile and the termination on each segment of
  a route, for hosts, remotes and meet points.

# A row with no "rate" waits for its owner's figure. No such row may cover another of its element.
tariffs:
  intrastate:
    name: Intrastate access service
    elements:
      - name: Carrier common line
        unit: minute
        rates:
          - &originating {direction: originating, traffic: regular}
      - name: Local switching
        unit: minute
        rates:
          - *originating
          - {direction: originating, traffic: 8yy, rate: interstate}
          - &mirrored {direction: terminating, rate: interstate}
      - name: Information surcharge
        unit: 100_minutes
        rates: [*originating]
      # Not only for tandem traffic: calls on direct trunks also cross from a remote to its host.
      - name: Tandem switched facility
        unit: minute_mile
        rates: [*originating, *mirrored]
      - name: Tandem switched termination
        unit: minute_termination
        rates: [*originating, *mirrored]
      - name: Tandem switching
        unit: minute
        routing: tandem
        rates: [*originating, *mirrored]
      - name: 8YY query
        unit: query
        rates: [{rate: interstate}]
    # With no prices here, each circuit and each charge carries its own.
    circuit_services: &services
      entrance-facility: {name: Entrance facility, switched: true}
      direct-trunk: {name: Direct-trunked transport, aliases: [direct-trunked], switched: true}
      DS1: {name: DS1 special access, aliases: [T1]}
      DS3: {name: DS3 special access, aliases: [T3]}
    charges: &charges
      access-order: {name: Access order, switched: true}
      trunk-installation: {name: Trunk installation, aliases: [trunk-install], switched: true}
      installation: {name: Installation, aliases: [install]}

  interstate:
    name: Interstate access service
    elements:
      - name: Local switching
        unit: minute
        rates:
          - *originating
          - &toll_free {direction: originating, traffic: 8yy}
          - &terminating {direction: terminating}
      - name: Information surcharge
        unit: 100_minutes
        rates: [*originating]
      - name: Tandem switched facility
        unit: minute_mile
        rates: [*originating, *terminating]
      - name: Tandem switched termination
        unit: minute_termination
        rates: [*originating, *terminating]
      - name: Tandem switching
        unit: minute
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
    name: Wireless interconnection agreement
    elements:
      - name: Reciprocal compensation
        unit: minute
        # A PLU for all traffic makes some 8YY minutes local too.
        rates: [*originating, *toll_free, {direction: terminating, traffic: regular}]
