# yaml-language-server: $schema=cellrig.schema.json
#
# Congestion on LTE. Both UEs ask for the network `telemetry`: the phone gets it, and the meter is told to back off.
cells:
  - name: lte1
    rat: eutra
    # eab: {}   # would bar the meter from the cell

networks:
  - name: internet
  - name: telemetry
    congestion: 1m   # low-priority requests get cause #26 and this T3396

# Two more places at which to turn the meter away:
# core: {mme: {congestion: 1m}}   # cause #22 and T3346
# enbs: [{extended_wait: 1m}]     # RRCConnectionReject with an extended wait time

ues:
  - name: phone
    sessions: [{network: internet}, {network: telemetry}]
  - name: meter
    nas_config:
      low_priority: true
      override_low_priority: true   # lets a session ask for normal priority
      extended_access_barring: true
      override_extended_access_barring: true
    sessions:
      - {network: internet}
      - {network: telemetry, normal_priority: false}   # with true, it gets through
