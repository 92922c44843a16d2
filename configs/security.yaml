# yaml-language-server: $schema=cellrig.schema.json
#
# A concealed IMSI, and algorithms other than AES.
security:
  ciphering: [NEA3, NEA1]   # ZUC if the UE has it, else SNOW 3G
  integrity: [NIA3, NIA1]
  keys:
    - id: 1
      scheme: A   # Curve25519
      # Everyone has this key. Make your own with `openssl rand -hex 32`.
      private_key: 16d1d044a063586188d6a6c3afd80885ed58a2aa5eba7bda4e609b3e9fd6eddc

ues:
  - name: ue1
    suci: {scheme: A, key_id: 1}   # the public key is derived from the one above
  - name: ue2                      # sends its IMSI in clear, and lacks ZUC
    k: 465b5ce8b199b49faa5f0a2ee238a6bc
    op: cdc202d5123e20f62b6d676ac72cb318   # in place of opc
    ciphering: [NEA0, NEA1, NEA2]
    integrity: [NIA1, NIA2]
