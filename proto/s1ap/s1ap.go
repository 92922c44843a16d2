// Package s1ap codes the messages between an eNB and an MME (TS 36.413).
package s1ap

import "github.com/cellrig/cellrig/proto"

// Message is a pointer to one of this package's messages.
type Message interface {
	proto.Message
}

// UEMessage is a message that carries both ends' identities for one UE.
type UEMessage interface {
	Message
	IDs() UEIDs
}
