# A lab of three containers. docs/docker.md is its manual.
#
#   ran ─── n2 (NGAP and S1AP) ─── core ─── n6 ─── server
#    └───── n3 (GTP-U) ─────────────┘

x-cellrig: &cellrig
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args: [GO_IMAGE, BASE_IMAGE]
    network: ${BUILD_NETWORK:-default}
  cap_add:
    - NET_ADMIN # TUN devices and their routes
    - NET_RAW # SCTP in user space, where the kernel has none
  devices: [/dev/net/tun]
  # Docker knows the lab's names. While a container is down, nobody else is asked for its.
  dns: 127.0.0.1
  dns_search: .

services:
  core:
    <<: *cellrig
    command: up -c /etc/cellrig/core.yaml
    volumes: ["./core.yaml:/etc/cellrig/core.yaml:ro"]
    sysctls:
      net.ipv4.ip_forward: 1
      # The UEs' pool is part of n6's subnet, and the core answers ARP for it. So a server needs no route, and no NAT hides
      # a UE's address.
      net.ipv4.conf.all.proxy_arp: 1
    networks:
      n2: {aliases: [amf, mme]}
      n3: {aliases: [upf]}
      n6: {}

  ran:
    <<: *cellrig
    command: up -c /etc/cellrig/ran.yaml --socks ue1=1080 --socks ue2=1081
    volumes: ["./ran.yaml:/etc/cellrig/ran.yaml:ro"]
    environment:
      http_proxy: http://127.0.0.1:1080 # wget is an application on ue1
    networks:
      n2: {aliases: [ran-n2]}
      n3: {aliases: [ran-n3]}
    depends_on:
      core: {condition: service_healthy}
      server: {condition: service_healthy}

  server:
    image: ${BASE_IMAGE:-busybox:1.37}
    command: httpd -f -h /www
    init: true
    volumes: ["./www:/www:ro"]
    healthcheck:
      test: [CMD, wget, -qO, /dev/null, "http://127.0.0.1/"]
      interval: 2s
      start_period: 30s
    networks:
      # UEs are on no network of Docker's, so they do not know its names.
      n6: {ipv4_address: 198.19.0.80}

networks:
  n2: {internal: true}
  n3: {internal: true}
  n6:
    internal: true
    ipam:
      config: [{subnet: 198.19.0.0/16, ip_range: 198.19.1.0/24}] # for benchmarks (RFC 2544), so no real network has it
