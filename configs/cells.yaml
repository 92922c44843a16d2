# yaml-language-server: $schema=cellrig.schema.json
#
# Three cells on two gNBs, and five UEs.
cells:
  - {name: north, gnb: hill, tac: 1, level: -70}
  - {name: south, gnb: hill, tac: 1, level: -85}
  - name: valley
    gnb: river    # naming a gNB makes it
    tac: 2
    level: -100
    delay: 20ms   # each way
    loss: 0.01    # of user data; signalling always arrives

ues:
  # ue1 to ue4, with IMSIs 001010000000001 to 001010000000004. They hear every cell and choose north.
  - {name: ue1, count: 4}
  - name: sensor
    cells: [valley]
    off: true     # until `cellrig ctl sensor on`
    sessions: [{network: internet}]
