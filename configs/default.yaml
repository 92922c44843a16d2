# yaml-language-server: $schema=cellrig.schema.json
#
# The network that cellrig runs with no config. Every key is optional, so keep only what you change.
# `cellrig check -c configs/default.yaml` prints the rest; docs/config.md explains each key.
version: 1

plmn: {mcc: "001", mnc: "01"}   # the test network; "01" and "001" are different MNCs
slices: [{sst: 1}]

cells:
  - {name: nr1, rat: nr, tac: 1, voice: false}   # so a call falls back to LTE
  - {name: lte1, rat: eutra, tac: 2}

gnbs: [{name: gnb1}]
enbs: [{name: enb1, fast_return: true}]   # after the call, back to NR

core:
  n26: true   # a UE keeps its sessions and addresses between 5G and LTE

# Data networks: DNNs in 5G, APNs in 4G. The first address of each prefix is the gateway.
networks:
  - {name: internet, ipv4: 10.45.0.0/16, ipv6: "fd00:45::/48"}
  - {name: ims, ipv4: 10.46.0.0/16, ipv6: "fd00:46::/48", ims: true}   # the P-CSCF is 10.46.255.254

# The network picks the first of these that the UE supports.
security:
  ciphering: [NEA2]
  integrity: [NIA2]

# What is in each device and its USIM.
ues:
  - name: ue1
    imsi: "001010000000001"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc     # published test keys: not for a real USIM
    opc: cd63cb71954a9f4e48a5994e37a02baf
    sqn: "000000000000"
    sessions:
      - {network: internet, type: ipv4}
      - {network: ims, type: ipv4}

# What the network knows. Leave it out, and the network knows every UE above.
subscribers:
  - imsi: "001010000000001"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc
    opc: cd63cb71954a9f4e48a5994e37a02baf
    number: "5550000001"   # 100 is the echo service

timers:
  T3517: 15s
  inactivity: 10s   # the gNB or eNB releases a connection that is silent for this long
