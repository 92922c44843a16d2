# yaml-language-server: $schema=../../configs/cellrig.schema.json
sctp: {mode: udp}
core: {amfs: [core]}
gnbs: [{address: eth0}]
