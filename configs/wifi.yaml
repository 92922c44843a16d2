# yaml-language-server: $schema=cellrig.schema.json
#
# Wi-Fi alone: the UE reaches the 5G core through an N3IWF, over IKEv2 and ESP.
# For both accesses at once, put a space in place of the # before each of the two entries below.
cells:
  - {name: wlan1, rat: wlan}
# - {name: nr1, rat: nr}

n3iwfs:
  - name: n3iwf1   # it makes its certificate at start
    ciphers: [aes-gcm, aes-cbc]
    groups: [curve25519, modp2048]

ues:
  - name: ue1
    sessions:
      - {network: internet, access: wlan}
#     - {network: ims, access: 3gpp}
