package naseps

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// ErrTooShort is for a message that ends before its message type. A receiver ignores it (TS 24.301 §7.2).
var ErrTooShort = nasframe.ErrTooShort

// UnknownMessageError is for a message type that TS 24.301 does not define for its sender: cause #97 (§7.4).
type UnknownMessageError struct {
	Type uint8
	SM   *SMHeader // nil for EMM
}

func (e *UnknownMessageError) Error() string {
	protocol := "EMM"
	if e.SM != nil {
		protocol = "ESM"
	}
	return fmt.Sprintf("%s has no message of type %#02x in this direction", protocol, e.Type)
}

// MandatoryError is for a message whose mandatory information is missing or invalid, or that has an unknown IE
// which must be understood: cause #96 (TS 24.301 §7.5). Its Message has the type of the message, for choosing the
// reject, and of its fields only the SMHeader.
type MandatoryError = nasframe.MandatoryError[Message]
