package ike

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/ngap"
)

// EAPCode is the kind of an EAP packet (RFC 3748 §4).
type EAPCode uint8

// The codes.
const (
	EAPRequest EAPCode = iota + 1
	EAPResponse
	EAPSuccess
	EAPFailure
)

// EAP5G is the kind of an EAP-5G request or response (TS 24.502 §9.3.2.2).
type EAP5G uint8

// The message identifiers.
const (
	Start5G EAP5G = iota + 1
	NAS5G
	Notification5G
	Stop5G
)

// method5G is the expanded type 254 with 3GPP's vendor ID 10415 and vendor type 3.
var method5G = []byte{254, 0x00, 0x28, 0xaf, 0, 0, 0, 3}

// EAP is a packet of an EAP-5G session.
type EAP struct {
	Code    EAPCode
	ID      uint8
	Message EAP5G             `json:",omitzero"` // of a request or a response
	Access  *AccessParameters `json:",omitzero"` // of a 5G-NAS response
	NAS     Octets            `json:",omitzero"`
}

// AccessParameters let an N3IWF choose an AMF (TS 24.502 §9.3.2.2.2). Those that are zero are left out.
type AccessParameters struct {
	GUAMI  ident.GUAMI    `json:",omitzero"`
	PLMN   ident.PLMN     `json:",omitzero"`
	Slices []ident.SNSSAI `json:",omitzero"`
	// Cause is always sent. One that this access lacks goes as mo-Data; a missing one reads as not available.
	Cause ngap.EstablishmentCause
}

const (
	parameterGUAMI = iota + 1
	parameterPLMN
	parameterNSSAI
	parameterCause

	maxSlices = 8 // TS 24.501 §9.11.3.37

	maxAMFSet, maxAMFPointer = 1<<10 - 1, 1<<6 - 1
)

// causes have the same numbers here as in NGAP.
var causes = []ngap.EstablishmentCause{
	ngap.EstablishmentEmergency, ngap.EstablishmentHighPriorityAccess, ngap.EstablishmentMOSignalling, ngap.EstablishmentMOData,
	ngap.EstablishmentMPSPriorityAccess, ngap.EstablishmentMCSPriorityAccess,
}

// Encode returns the body of an EAP payload.
func (e *EAP) Encode() ([]byte, error) {
	if e.Code < EAPRequest || e.Code > EAPFailure {
		return nil, fmt.Errorf("there is no EAP code %d", e.Code)
	}
	if a := e.Access; a != nil && (a.GUAMI.AMF.Set > maxAMFSet || a.GUAMI.AMF.Pointer > maxAMFPointer) {
		return nil, fmt.Errorf("AMF set %d and pointer %d do not fit in 10 and 6 bits", a.GUAMI.AMF.Set, a.GUAMI.AMF.Pointer)
	}
	var body []byte
	if e.Code == EAPRequest || e.Code == EAPResponse {
		body = slices.Concat(method5G, []byte{byte(e.Message), 0})
	}
	if body != nil && e.Message == NAS5G {
		if e.Code == EAPResponse {
			parameters := e.Access.encode()
			body = append(be.AppendUint16(body, uint16(len(parameters))), parameters...)
		}
		body = append(be.AppendUint16(body, uint16(len(e.NAS))), e.NAS...)
	}
	if len(body) > math.MaxUint16-payloadHeaderLen {
		return nil, fmt.Errorf("a NAS message of %d octets does not fit EAP", len(e.NAS))
	}
	return appendElement(nil, byte(e.Code), e.ID, body), nil
}

func (a *AccessParameters) encode() (b []byte) {
	if a == nil {
		return nil
	}
	add := func(kind byte, value ...byte) { b = append(append(b, kind, byte(len(value))), value...) }
	if g := a.GUAMI; !g.PLMN.IsZero() {
		plmn := g.PLMN.NAS()
		add(parameterGUAMI, be.AppendUint16(append(plmn[:], g.AMF.Region), g.AMF.Set<<6|uint16(g.AMF.Pointer))...)
	}
	if !a.PLMN.IsZero() {
		plmn := a.PLMN.NAS()
		add(parameterPLMN, plmn[:]...)
	}
	var nssai []byte
	for _, s := range a.Slices[:min(len(a.Slices), maxSlices)] {
		if sd, ok := s.SD(); ok {
			nssai = be.AppendUint32(append(nssai, 4), uint32(s.SST())<<24|sd)
		} else {
			nssai = append(nssai, 1, s.SST())
		}
	}
	if nssai != nil {
		add(parameterNSSAI, nssai...)
	}
	if slices.Contains(causes, a.Cause) {
		add(parameterCause, byte(a.Cause))
	} else {
		add(parameterCause, byte(ngap.EstablishmentMOData))
	}
	return b
}

// DecodeEAP reads the body of an EAP payload. It refuses any method but EAP-5G, and ignores extensions.
func DecodeEAP(b []byte) (*EAP, error) {
	code, id, r := newReader(b).element()
	e := &EAP{Code: EAPCode(code), ID: id}
	r.require(e.Code >= EAPRequest && e.Code <= EAPFailure)
	if !*r.bad && e.Code <= EAPResponse {
		if !bytes.Equal(r.take(len(method5G)), method5G) {
			return nil, errors.New("the EAP method is not EAP-5G")
		}
		e.Message = EAP5G(r.u16() >> 8)
	}
	if e.Message == NAS5G {
		if e.Code == EAPResponse {
			e.Access = readAccessParameters(r.part(int(r.u16())))
		}
		e.NAS = r.take(int(r.u16()))
	}
	if *r.bad {
		return nil, errors.New("the EAP packet is missing or malformed")
	}
	return e, nil
}

func readAccessParameters(r *reader) *AccessParameters {
	if !r.more() {
		return nil
	}
	a := &AccessParameters{Cause: ngap.EstablishmentNotAvailable}
	for r.more() {
		switch kind, value := r.u8(), r.part(int(r.u8())); kind {
		case parameterGUAMI:
			plmn, region, rest := readPLMN(value), value.u8(), value.u16()
			a.GUAMI = ident.GUAMI{PLMN: plmn, AMF: ident.AMFID{Region: region, Set: rest >> 6, Pointer: uint8(rest & 0x3f)}}
		case parameterPLMN:
			a.PLMN = readPLMN(value)
		case parameterNSSAI:
			for value.more() {
				item := value.part(int(value.u8()))
				s := ident.Slice(item.u8())
				if len(item.rest) >= 3 {
					s = s.WithSD(item.number(3))
				}
				a.Slices = append(a.Slices, s)
			}
		case parameterCause:
			if a.Cause = ngap.EstablishmentCause(value.u8() & 0x0f); !slices.Contains(causes, a.Cause) {
				a.Cause = ngap.EstablishmentMOData
			}
		}
	}
	return a
}

func readPLMN(r *reader) ident.PLMN {
	var b [3]byte
	copy(b[:], r.take(len(b)))
	plmn, err := ident.PLMNFromNAS(b)
	r.require(err == nil)
	return plmn
}
