# Adds the RAN's web page and API at 127.0.0.1:3838 of the host, and the core's at port 3839:
#   CELLRIG_TOKEN=$(openssl rand -hex 16) docker compose -f compose.yaml -f web.yaml up
x-web: &web
  environment:
    CELLRIG_TOKEN: ${CELLRIG_TOKEN:?the API needs a token beyond loopback}
  networks:
    web: {} # Docker publishes no port of an internal network

services:
  core:
    <<: *web
    command: up -c /etc/cellrig/core.yaml --listen 0.0.0.0:3838
    ports: ["127.0.0.1:3839:3838"]
  ran:
    <<: *web
    command: up -c /etc/cellrig/ran.yaml --socks ue1=1080 --socks ue2=1081 --listen 0.0.0.0:3838
    ports: ["127.0.0.1:3838:3838"]

networks:
  web:
    driver_opts:
      com.docker.network.bridge.enable_ip_masquerade: "false" # a way in, and none out
