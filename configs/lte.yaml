# yaml-language-server: $schema=cellrig.schema.json
#
# LTE alone: one cell, and a UE with a PDN connection to each of the two default networks.
cells:
  - {name: lte1, rat: eutra, tac: 2}   # its eNB, enb1, is implied

ues:
  - name: ue1
    sessions:
      - {network: internet}   # its gateway, 10.45.0.1, answers pings
      - {network: ims}        # for `cellrig ctl ue1 call 100`
