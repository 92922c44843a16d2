# yaml-language-server: $schema=cellrig.schema.json
#
# A 5G and LTE core for base stations outside this process. With ran.yaml in a second process it needs no privilege.
# For somebody else's gNB or eNB, remove sctp and give addresses that they can reach.
sctp: {mode: udp}

core:
  amf: {address: 127.0.0.5, listen: true}   # port 38412
  mme: {address: 127.0.0.2, listen: true}   # port 36412
  upf: {address: 127.0.0.7}

# Twenty subscribers, 001010000000001 to 001010000000020.
subscribers:
  - imsi: "001010000000001"
    count: 19
    k: 465b5ce8b199b49faa5f0a2ee238a6bc     # published test keys: not for a real USIM
    opc: cd63cb71954a9f4e48a5994e37a02baf
  - imsi: "001010000000020"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc
    opc: cd63cb71954a9f4e48a5994e37a02baf
    method: eap-aka-prime
