# yaml-language-server: $schema=cellrig.schema.json
#
# UEs, a gNB and an eNB for a core outside this process: that of core.yaml, which needs no privilege.
# For somebody else's core, remove sctp, and give its addresses, its subscribers' keys and addresses that it can reach.
sctp: {mode: udp}

core:
  amfs: [127.0.0.5]   # or {address: 127.0.0.5, port: 38412}
  mmes: [127.0.0.2]

cells:
  - {name: nr1, rat: nr, tac: 1}
  - {name: lte1, rat: eutra, tac: 2}

gnbs: [{name: gnb1, address: 127.0.1.1}]
enbs: [{name: enb1, address: 127.0.2.1}]

# The core hands out the addresses. The prefix only tells a bare `ping` that the gateway is 10.45.0.1.
networks:
  - {name: internet, ipv4: 10.45.0.0/16}

ues:
  - name: ue1
    imsi: "001010000000001"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc     # published test keys: not for a real USIM
    opc: cd63cb71954a9f4e48a5994e37a02baf
    cells: [nr1]
  - name: ue2
    imsi: "001010000000002"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc
    opc: cd63cb71954a9f4e48a5994e37a02baf
    cells: [lte1]
