# yaml-language-server: $schema=cellrig.schema.json
#
# A call between two UEs: `cellrig ctl alice call 5550000002`. Both start on NR and fall back to LTE for the call.
cells:
  - {name: nr1, rat: nr, voice: false}   # with true, calls stay on NR
  - {name: lte1, rat: eutra, frequency: 1575, level: -70, barred: true}   # band 3: the stronger, but barred
  - {name: lte2, rat: eutra, frequency: 6300, level: -85}                 # band 20: takes the call

enbs:
  - {name: enb1, fast_return: true}   # with false, the eNB does not send them back to NR afterwards

ues:
  - name: alice   # rings until `cellrig ctl alice answer`
    imsi: "001010000000001"
  - name: bob
    imsi: "001010000000002"
    ims: {auto_answer: true}

subscribers:
  - {imsi: "001010000000001", number: "5550000001"}
  - {imsi: "001010000000002", number: "5550000002"}
