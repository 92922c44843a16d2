# yaml-language-server: $schema=../configs/cellrig.schema.json
#
# The core of compose.yaml, where amf, mme and upf are its container's names on n2 and n3.
core:
  amf: {address: amf, listen: true}
  mme: {address: mme, listen: true}
  upf: {address: upf}

networks:
  - {name: internet, ipv4: 198.19.128.0/17, host: true}   # within n6's subnet
  - {name: ims, ipv4: 10.46.0.0/16}

subscribers:
  - imsi: "001010000000001"
    count: 2
    number: "5550000001"
    k: 465b5ce8b199b49faa5f0a2ee238a6bc     # published test keys: not for a real USIM
    opc: cd63cb71954a9f4e48a5994e37a02baf
