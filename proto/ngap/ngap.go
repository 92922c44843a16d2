// Package ngap codes the messages between a gNB or N3IWF and an AMF (TS 38.413).
//
// Each message and value is laid out once, by a function that serves both directions. The PER primitives, the
// identifiers and the simple types are those of free5gc/ngap. Sequences are walked here, and containers by the same
// code as S1AP's, because the library fails a whole message on an extension IE from a later release, whatever its
// criticality.
//
// Not modelled: the order of received IEs is not checked, a successful outcome or a transfer has no Criticality
// Diagnostics, and an IE's criticality notify is taken as ignore. Some IEs that ask for a feature, such as Emergency
// Fallback Indicator, an overload's slices and further TNL associations, are accepted but have no field. Describe
// shows their octets.
package ngap

import "github.com/cellrig/cellrig/proto"

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
	ies(*container)
}

// UEMessage is a message that carries both ends' identities for one UE.
type UEMessage interface {
	Message
	IDs() UEIDs
}

// Encode returns the NGAP-PDU that carries m. A field that is missing or out of range gives an *IEError.
func Encode(m Message) ([]byte, error) { return messages.Encode(m) }

// Decode reads one NGAP-PDU. The message shares no memory with b.
//
// A message with no typed form gives a *proto.UnsupportedError, and a fault in one IE an *IEError.
// IEs that have no field are skipped, unless they are unknown and their criticality is reject.
//
// A mandatory IE of criticality ignore may be missing (TS 38.413 §10.3.5), unless it says which UE is meant. A Cause
// is then CauseMiscUnspecified. Any other field is zero, unless its comment says otherwise.
func Decode(b []byte) (Message, error) { return messages.Decode(b) }
