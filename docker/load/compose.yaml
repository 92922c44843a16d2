# One load run in two shards, against a core in a third container. docs/load.md is its manual.
# For another core, remove the service core and name yours in ran.yaml.

x-cellrig: &cellrig
  build:
    context: ../..
    dockerfile: docker/Dockerfile
    args: [GO_IMAGE, BASE_IMAGE]
    network: ${BUILD_NETWORK:-default}
  volumes: [".:/etc/cellrig:ro"]
  networks: [lab]
  dns: 127.0.0.1
  dns_search: .

x-shard: &shard
  <<: *cellrig
  entrypoint: cellrig load -c /etc/cellrig/ran.yaml --ues ${UES:-10000} --cycles 1 --json
  healthcheck: {disable: true}
  depends_on:
    core: {condition: service_healthy}

services:
  core:
    <<: *cellrig
    command: up --no-tun -c /etc/cellrig/core.yaml
  shard0:
    <<: *shard
    command: --shard 0/2
  shard1:
    <<: *shard
    command: --shard 1/2

networks:
  lab: {internal: true}
