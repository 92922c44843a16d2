# yaml-language-server: $schema=cellrig.schema.json
#
# A dual-stack network and one with IPv6 alone. Each session gets a /64 of the prefix.
networks:
  - name: internet
    ipv4: 10.45.0.0/16
    ipv6: fd00:45::/48   # the gateway is fd00:45::1
  - name: v6only
    ipv6: fd00:60::/56   # the gateway is fd00:60::1

ues:
  - name: ue1
    sessions:
      - {network: internet, type: ipv4v6}
      - {network: v6only, type: ipv6}
