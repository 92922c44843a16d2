package security

// IdleKASME derives KASME' for a UE that moves to EPS in idle mode, from the 5G uplink NAS COUNT that protects its
// TRACKING AREA UPDATE REQUEST (TS 33.501 §A.14.1).
func IdleKASME(kamf Key256, uplink Count) Key256 { return kdf(kamf, 0x73, uplink.octets()) }

// HandoverKASME derives KASME' for a UE that is handed over to EPS, from the 5G downlink NAS COUNT
// (TS 33.501 §A.14.2).
func HandoverKASME(kamf Key256, downlink Count) Key256 { return kdf(kamf, 0x74, downlink.octets()) }

// IdleKAMF derives KAMF' for a UE that moves to 5GS in idle mode, from the EPS uplink NAS COUNT that protects the
// TRACKING AREA UPDATE REQUEST in its REGISTRATION REQUEST (TS 33.501 §A.15.1).
func IdleKAMF(kasme Key256, uplink Count) Key256 { return kdf(kasme, 0x75, uplink.octets()) }

// HandoverKAMF derives KAMF' for a UE that is handed over to 5GS, from the next hop key (TS 33.501 §A.15.2).
func HandoverKAMF(kasme, nh Key256) Key256 { return kdf(kasme, 0x76, nh[:]) }
