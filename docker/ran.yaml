# yaml-language-server: $schema=../configs/cellrig.schema.json
#
# The base stations and UEs of compose.yaml, where ran-n2 and ran-n3 are their container's names on n2 and n3.
core:
  amfs: [amf]
  mmes: [mme]

cells:
  - {name: nr1, rat: nr, tac: 1}
  - {name: lte1, rat: eutra, tac: 2}

gnbs: [{name: gnb1, address: ran-n2, user_address: ran-n3}]
enbs: [{name: enb1, address: ran-n2, user_address: ran-n3}]

# As in core.yaml. Here the prefixes only tell a bare `ping` where the gateway is.
networks:
  - {name: internet, ipv4: 198.19.128.0/17}
  - {name: ims, ipv4: 10.46.0.0/16}

ues:
  - name: ue   # ue1 and ue2
    count: 2
    imsi: "001010000000001"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc     # published test keys: not for a real USIM
    opc: cd63cb71954a9f4e48a5994e37a02baf
    sessions: [{network: internet}, {network: ims}]
