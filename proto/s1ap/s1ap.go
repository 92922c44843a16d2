// Package s1ap codes the messages between an eNB and an MME (TS 36.413).
//
// Each message and value is laid out once, by a function that serves both directions. The ids and criticalities of
// IEs, and tagged structs for their values, are generated from the ASN.1 of Release 16; free5gc/aper codes the
// structs. Containers are walked by the same code as NGAP's.
//
// Not modelled: the order of received IEs is not checked, a successful outcome has no Criticality Diagnostics, and
// an IE's criticality notify is taken as ignore. IEs that ask for a feature, such as CS Fallback Indicator, CSG Id,
// Bearer Type and an overload's GUMMEI List, are accepted but have no field. Describe shows their octets. An E-RAB
// with its NAS message must be shorter than 16K to be encoded.
package s1ap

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

// Encode returns the S1AP-PDU that carries m. A field that is missing or out of range gives an *IEError.
func Encode(m Message) ([]byte, error) { return messages.Encode(m) }

// Decode reads one S1AP-PDU, and like other decoders ignores what follows its end. The message shares no memory with b.
//
// A message with no typed form gives a *proto.UnsupportedError, and a fault in one IE an *IEError.
// IEs that have no field are skipped, unless they are unknown and their criticality is reject.
//
// A mandatory IE of criticality ignore may be missing (TS 36.413 §10.3.5), unless it says which UE is meant. A Cause
// is then CauseMiscUnspecified. Any other field is zero, unless its comment says otherwise.
func Decode(b []byte) (Message, error) { return messages.Decode(b) }
