package nasframe

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
)

// ErrTooShort is for a message that ends before its message type (§7.2).
var ErrTooShort = errors.New("the NAS message is too short to hold a message type")

// MandatoryError is for a message with invalid mandatory information (§7.5). M is a protocol's own message type.
type MandatoryError[M proto.Message] struct {
	Message M
	Err     error
}

func (e *MandatoryError[M]) Error() string {
	return fmt.Sprintf("%s has invalid mandatory information: %v", e.Message.MessageName(), e.Err)
}

func (e *MandatoryError[M]) Unwrap() error { return e.Err }
