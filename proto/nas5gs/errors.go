package nas5gs

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/nasframe"
)

// ErrTooShort is for a message that ends before its message type. A receiver ignores it (TS 24.501 §7.2.1).
var ErrTooShort = nasframe.ErrTooShort

// UnknownMessageError is for a message type that TS 24.501 does not define: cause #97 (§7.4).
type UnknownMessageError struct {
	Type uint8
	SM   *SMHeader // nil for 5GMM
}

func (e *UnknownMessageError) Error() string {
	if e.SM != nil {
		return fmt.Sprintf("5GSM has no message of type %#02x", e.Type)
	}
	return fmt.Sprintf("5GMM has no message of type %#02x", e.Type)
}

// MandatoryError is for a message whose mandatory information is missing or invalid, or that has an unknown IE
// which must be understood: cause #96 (TS 24.501 §7.5). Its Message has the type of the message, for choosing the
// reject, and of its fields only the SMHeader.
type MandatoryError = nasframe.MandatoryError[Message]
