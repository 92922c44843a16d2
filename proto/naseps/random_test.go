package naseps

import (
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode:      Encode,
		Decode:      func(b []byte, sent Message) (Message, error) { return Decode(b, senderOf(sent)) },
		Rounded:     "Timer BitRate Set",
		Conditional: "MobileIdentity ARP Address PacketFilter TFT.Parameters ModifyBearerRequest.TFTError ResourceModificationRequest.TFTError ResourceAllocationRequest.TFTError ActivateDedicatedBearerRequest.TFTError",
	}
	for _, e := range examples {
		p.Examples = append(p.Examples, e.message)
	}
	p.Check(t)
}
