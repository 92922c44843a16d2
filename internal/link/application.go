package link

import (
	"fmt"

	"github.com/cellrig/cellrig/internal/trace"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ngap"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// Application describes the protocol on an association.
type Application struct {
	Interface trace.Interface
	Protocol  trace.Protocol
	Port      uint16
	PPID      uint32
	// IDs returns the identities in a message that concerns one UE. One that it lacks is zero.
	IDs func(proto.Message) (ids UEIDs, concernsUE bool)

	encode func(proto.Message) ([]byte, error)
	decode func([]byte) (proto.Message, error)
	// complaint returns the answer to a PDU that cannot be decoded, or nil if it gets none.
	complaint func(pdu []byte, err error) proto.Message
	// misplaced returns the answer to a request that is out of place.
	misplaced func(m proto.Message, procedure uint8) proto.Message
}

// UEIDs are a connection's identities in the base station and in the core.
type UEIDs struct {
	RAN  uint32
	Core uint64
}

// N2 is NGAP (TS 38.412 §7).
var N2 = &Application{
	Interface: trace.N2, Protocol: trace.NGAP, Port: 38412, PPID: 60,
	encode:    encoder(ngap.Encode),
	decode:    func(b []byte) (proto.Message, error) { return ngap.Decode(b) },
	complaint: func(pdu []byte, err error) proto.Message { return ngap.Complaint(pdu, err) },
	misplaced: misplacedOnN2,
	IDs: func(m proto.Message) (UEIDs, bool) {
		switch m := m.(type) {
		case ngap.UEMessage:
			return UEIDs{uint32(m.IDs().RAN), uint64(m.IDs().AMF)}, true
		case *ngap.InitialUEMessage:
			return UEIDs{RAN: uint32(m.RAN)}, true
		case *ngap.HandoverRequest:
			return UEIDs{Core: uint64(m.AMF)}, true
		case *ngap.HandoverFailure:
			return UEIDs{Core: uint64(m.AMF)}, true
		case *ngap.PathSwitchRequest:
			return UEIDs{uint32(m.RAN), uint64(m.SourceAMF)}, true
		case *ngap.ErrorIndication:
			return optionalIDs(m.RAN, m.AMF)
		}
		return UEIDs{}, false
	},
}

// S1 is S1AP (TS 36.412 §7).
var S1 = &Application{
	Interface: trace.S1MME, Protocol: trace.S1AP, Port: 36412, PPID: 18,
	encode:    encoder(s1ap.Encode),
	decode:    func(b []byte) (proto.Message, error) { return s1ap.Decode(b) },
	complaint: func(pdu []byte, err error) proto.Message { return s1ap.Complaint(pdu, err) },
	misplaced: misplacedOnS1,
	IDs: func(m proto.Message) (UEIDs, bool) {
		switch m := m.(type) {
		case s1ap.UEMessage:
			return UEIDs{uint32(m.IDs().ENB), uint64(m.IDs().MME)}, true
		case *s1ap.InitialUEMessage:
			return UEIDs{RAN: uint32(m.ENB)}, true
		case *s1ap.HandoverRequest:
			return UEIDs{Core: uint64(m.MME)}, true
		case *s1ap.HandoverFailure:
			return UEIDs{Core: uint64(m.MME)}, true
		case *s1ap.PathSwitchRequest:
			return UEIDs{uint32(m.ENB), uint64(m.SourceMME)}, true
		case *s1ap.ErrorIndication:
			return optionalIDs(m.ENB, m.MME)
		}
		return UEIDs{}, false
	},
}

func optionalIDs[RAN ~uint32, Core ~uint32 | ~uint64](ran *RAN, core *Core) (UEIDs, bool) {
	if ran == nil || core == nil {
		return UEIDs{}, false
	}
	return UEIDs{uint32(*ran), uint64(*core)}, true
}

func encoder[M proto.Message](encode func(M) ([]byte, error)) func(proto.Message) ([]byte, error) {
	return func(m proto.Message) ([]byte, error) {
		if own, ok := m.(M); ok {
			return encode(own)
		}
		return nil, fmt.Errorf("%T is of another protocol", m)
	}
}

// Check returns why a message cannot be sent in this protocol, or nil.
func (a *Application) Check(m proto.Message) error {
	_, err := a.encode(m)
	return err
}
