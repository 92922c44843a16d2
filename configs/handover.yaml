# yaml-language-server: $schema=cellrig.schema.json
#
# Two NR and two LTE cells, each on a base station of its own, to hand a UE over between:
#
#   cellrig up -c configs/handover.yaml
#   cellrig ctl ue1 handover nr2                # over Xn, with a path switch
#   cellrig ctl ue1 handover nr1 --route core   # over N2
#   cellrig ctl ue1 handover lte1               # over N26
#   cellrig ctl cell lte1 level -100            # the UE reports lte2, and is sent there
cells:
  - {name: nr1, gnb: gnb1, tac: 1, fallback: handover}
  - {name: nr2, gnb: gnb2, tac: 11, voice: true}
  - {name: lte1, rat: eutra, enb: enb1, tac: 2}
  - {name: lte2, rat: eutra, enb: enb2, tac: 12}
