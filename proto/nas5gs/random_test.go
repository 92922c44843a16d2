package nas5gs

import (
	"testing"

	"github.com/cellrig/cellrig/proto/internal/codectest"
)

func TestRandomMessageIsRefusedOrComesBack(t *testing.T) {
	p := codectest.Property[Message]{
		Encode:      Encode,
		Decode:      func(b []byte, _ Message) (Message, error) { return Decode(b) },
		Rounded:     "Timer BitRate Set SUCI.RoutingIndicator SessionEstablishmentAccept.Type MobileIdentity.Type IdentityRequest.Type ServiceRequest.Type RegistrationRequest.Type RegistrationResult.Access",
		Conditional: "MobileIdentity QoSRule ServiceArea.NonAllowed SessionModificationRequest.QoSError SessionEstablishmentAccept.QoSError SessionModificationCommand.QoSError",
		Raw:         "MobileIdentity.Octets",
	}
	for _, e := range examples {
		p.Examples = append(p.Examples, e.message)
	}
	p.Check(t)
}
