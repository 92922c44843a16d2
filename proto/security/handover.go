package security

import "encoding/binary"

// NCC is a next hop chaining counter: how far along its chain a next hop key lies, in three bits.
type NCC uint8

// MaxNCC is the highest NCC, after which it wraps.
const MaxNCC NCC = 7

// MaxCount is beyond every NAS COUNT. It stands in where a handover between the systems needs a COUNT that no message
// can have (TS 33.501 §8.3.2, §8.4.2).
const MaxCount Count = 1<<32 - 1

// NH derives a next hop key of 5GS from the one before it, or from the initial KgNB (TS 33.501 §A.10).
func NH(kamf, previous Key256) Key256 { return kdf(kamf, 0x6f, previous[:]) }

// EPSNH derives a next hop key of EPS from the one before it, or from the initial KeNB (TS 33.401 §A.4).
func EPSNH(kasme, previous Key256) Key256 { return kdf(kasme, 0x12, previous[:]) }

const fcKgNBStar, fcKeNBStar = 0x70, 0x13

// KgNBStar derives KNG-RAN*, the KgNB of a target cell, from the current KgNB or a next hop key (TS 33.501 §A.11).
// The ARFCN is that of the cell's SSB.
func KgNBStar(key Key256, pci uint16, arfcn uint32) Key256 {
	return cellKey(key, fcKgNBStar, pci, arfcn, 3)
}

// KeNBStar derives KeNB*, the KeNB of a target cell, from the current KeNB or a next hop key (TS 33.401 §A.5).
// The EARFCN is that of the downlink.
func KeNBStar(key Key256, pci uint16, earfcn uint32) Key256 {
	if earfcn < 1<<16 { // as in Release 8, which knew no others
		return cellKey(key, fcKeNBStar, pci, earfcn, 2)
	}
	return cellKey(key, fcKeNBStar, pci, earfcn, 3)
}

func cellKey(key Key256, fc byte, pci uint16, frequency uint32, octets int) Key256 {
	return kdf(key, fc, binary.BigEndian.AppendUint16(nil, pci), binary.BigEndian.AppendUint32(nil, frequency)[4-octets:])
}

const maxBearer Bearer = 0x1f

// ShortMACI returns the shortMAC-I by which a UE proves itself in a re-establishment, given the RRC keys of its
// source cell and the encoded VarShortMAC-Input (TS 38.331 and TS 36.331 §5.3.7.4). COUNT, BEARER and DIRECTION are
// all ones.
func (k Keys) ShortMACI(input []byte) uint16 {
	mac := k.ShortMAC(MaxCount, maxBearer, Downlink, input)
	return binary.BigEndian.Uint16(mac[:])
}

// VerifyShortMACI is Verify for a ShortMACI.
func (k Keys) VerifyShortMACI(input []byte, mac uint16) bool {
	return k.verify(MaxCount, maxBearer, Downlink, input, binary.BigEndian.AppendUint16(nil, mac))
}
