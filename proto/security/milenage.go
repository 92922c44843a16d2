package security

import (
	"encoding/binary"
	"errors"

	"github.com/free5gc/util/milenage"
)

// ErrMAC says that an AUTN or AUTS was not made with these credentials.
var ErrMAC = errors.New("MAC failure: the USIM and the network do not hold the same K and OPc")

// Credentials are the secrets that a USIM shares with its home network, for Milenage (TS 35.206).
//
// The library behind the methods fails only on a wrong MAC or a wrong length, and the types rule out the second.
type Credentials struct {
	K, OPc Key128
}

// OPc derives a subscriber's OPc from the operator's OP.
func OPc(k, op Key128) Key128 {
	opc, _ := milenage.GenerateOPc(k[:], op[:])
	return Key128(opc)
}

// Vector is an authentication vector (TS 33.102 §6.3.2).
type Vector struct {
	RAND, AUTN [16]byte
	XRES       [8]byte
	CK, IK     Key128
}

// Vector makes the network's challenge. For 5GS and EPS the first bit of amf, the separation bit, must be set.
func (c Credentials) Vector(rand [16]byte, sqn SQN, amf [2]byte) Vector {
	ik, ck, xres, autn, _ := milenage.GenerateAKAParameters(c.OPc[:], c.K[:], rand[:], sqn.octets(), amf[:])
	return Vector{RAND: rand, AUTN: [16]byte(autn), XRES: [8]byte(xres), CK: Key128(ck), IK: Key128(ik)}
}

// Resynchronise gives the network the USIM's highest sequence number, or ErrMAC (TS 33.102 §6.3.5).
// rand is that of the challenge which the USIM refused.
func (c Credentials) Resynchronise(rand [16]byte, auts [14]byte) (SQN, error) {
	sqn, err := milenage.ValidateAUTS(c.OPc[:], c.K[:], rand[:], auts[:])
	if err != nil {
		return 0, ErrMAC
	}
	return sqnFromOctets(sqn), nil
}

// Response is what a USIM learns from a genuine challenge.
type Response struct {
	RES    [8]byte
	CK, IK Key128
	SQN    SQN
	AMF    [2]byte
}

// Verify checks a challenge as a USIM does (TS 33.102 §6.3.3), and fails only with ErrMAC.
// Whether the SQN is fresh and the separation bit set is for the caller to judge.
func (c Credentials) Verify(rand, autn [16]byte) (Response, error) {
	sqn, _, ik, ck, res, err := milenage.GenerateKeysWithAUTN(c.OPc[:], c.K[:], rand[:], autn[:])
	if err != nil {
		return Response{}, ErrMAC
	}
	return Response{RES: [8]byte(res), CK: Key128(ck), IK: Key128(ik), SQN: sqnFromOctets(sqn), AMF: [2]byte(autn[6:])}, nil
}

// AUTS is the USIM's answer to a challenge whose SQN is stale. sqnMS is the highest that it has accepted.
func (c Credentials) AUTS(rand [16]byte, sqnMS SQN) [14]byte {
	auts, _ := milenage.GenerateAUTS(c.OPc[:], c.K[:], rand[:], sqnMS.octets())
	return [14]byte(auts)
}

func (s SQN) octets() []byte { return binary.BigEndian.AppendUint64(nil, uint64(s))[2:] }

func sqnFromOctets(b []byte) SQN {
	return SQN(binary.BigEndian.Uint16(b))<<32 | SQN(binary.BigEndian.Uint32(b[2:]))
}
