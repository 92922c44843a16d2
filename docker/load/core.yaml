# yaml-language-server: $schema=../../configs/cellrig.schema.json
sctp: {mode: udp}
core:
  amf: {address: eth0, listen: true}
  upf: {address: eth0}
subscribers: [{imsi: "001010000000001", count: 60000}]
