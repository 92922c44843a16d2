# The whole network in one container: docker compose -f single.yaml up. docs/docker.md is its manual.
services:
  cellrig:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args: [GO_IMAGE, BASE_IMAGE]
      network: ${BUILD_NETWORK:-default}
    cap_add:
      - NET_ADMIN # TUN devices and their routes
      - NET_RAW # ping
      - SYS_ADMIN # a network namespace for each UE, so that no packet gets round the tunnel
    devices: [/dev/net/tun]
    network_mode: none
