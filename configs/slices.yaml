# yaml-language-server: $schema=cellrig.schema.json
#
# Two slices, each with a data network of its own. An sd is always hex.
slices:
  - &broadband {sst: 1}
  - &robots {sst: 2, sd: "00000a"}

networks:
  - {name: internet, slices: [*broadband]}
  - name: factory
    slices: [*robots]
    5qi: 7
    ambr: {uplink: 50 Mbps, downlink: 10 Mbps}

ues:
  - name: phone   # requests no slice, so it gets its default one
    imsi: "001010000000001"
  - name: robot
    imsi: "001010000000002"
    slices: [*broadband, *robots]
    sessions:
      - {network: internet, slice: *broadband}
      - {network: factory, slice: *robots}

subscribers:
  - {imsi: "001010000000001", slices: [*broadband], networks: [internet]}
  - {imsi: "001010000000002", slices: [*robots, *broadband]}   # the first is the default
