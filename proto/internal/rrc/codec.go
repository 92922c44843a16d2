// Package rrc holds what the codecs of NR RRC and LTE RRC share: the way between octets and a typed message, and
// the fields that TS 38.331 and TS 36.331 define alike.
package rrc

import (
	"errors"
	"fmt"

	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/internal/uper"
)

// Channels returns the names of the logical channels that both systems have, in the order of their constants.
func Channels() []string {
	return []string{"ul.ccch", "dl.ccch", "ul.dcch", "dl.dcch", "pcch", "bcch.dl.sch", "bcch.bch"}
}

// ErrCriticalExtension refuses a message whose content is in a spare or future alternative.
var ErrCriticalExtension = errors.New("it uses a critical extension that Release 16 does not define")

// Codec joins one system's generated types to its channels C and typed messages M.
type Codec[C fmt.Stringer, M proto.Message] struct {
	Name string
	// Envelope returns an empty value of a channel's ASN.1 type, or nil if there is no such channel.
	Envelope func(C) uper.Value
	// Wrap returns a message as the value of its channel.
	Wrap func(M) (uper.Value, error)
	// Unwrap returns the message in a channel's value, still empty, and the function that fills it in. That
	// function is nil for a spare alternative or a later message class.
	Unwrap func(uper.Value) (M, func() error)
}

// Encode returns the octets of a message.
func (c *Codec[C, M]) Encode(m M) ([]byte, error) {
	if proto.Message(m) == nil {
		return nil, fmt.Errorf("there is no %s message to encode", c.Name)
	}
	value, err := c.Wrap(m)
	return Marshal(m.MessageName(), value, err)
}

// Marshal encodes the value of the named type, unless making that value gave an error.
func Marshal(name string, value uper.Value, err error) (b []byte, _ error) {
	if err == nil {
		b, err = uper.Marshal(value)
	}
	if err != nil {
		return nil, fmt.Errorf("encoding %s: %w", name, err)
	}
	return b, nil
}

// Decode reads a message that came on a channel.
func (c *Codec[C, M]) Decode(channel C, b []byte) (none M, _ error) {
	m, read, err := c.open(channel, func(v uper.Value) error { return uper.Unmarshal(b, v) })
	if err != nil {
		return none, err
	}
	if err := read(); err != nil {
		return none, fmt.Errorf("decoding %s: %w", m.MessageName(), err)
	}
	return m, nil
}

// Describe returns the whole ASN.1 value of a message that came on a channel.
func (c *Codec[C, M]) Describe(channel C, b []byte) (proto.Description, error) {
	var fields []byte
	m, _, err := c.open(channel, func(v uper.Value) (err error) {
		fields, err = uper.Describe(b, v)
		return err
	})
	if err != nil {
		return proto.Description{}, err
	}
	return proto.Description{Message: m.MessageName(), Fields: fields}, nil
}

// open has unmarshal fill in a channel's ASN.1 value, and unwraps that.
func (c *Codec[C, M]) open(channel C, unmarshal func(uper.Value) error) (m M, read func() error, err error) {
	value := c.Envelope(channel)
	if value == nil {
		return m, nil, fmt.Errorf("%s has no %v", c.Name, channel)
	}
	if err := unmarshal(value); err != nil {
		if omitted, ok := errors.AsType[*uper.OmittedError](err); ok {
			return m, nil, &proto.UnsupportedError{Message: omitted.Type}
		}
		return m, nil, fmt.Errorf("decoding %s on %v: %w", c.Name, channel, err)
	}
	if m, read = c.Unwrap(value); read == nil {
		return m, nil, fmt.Errorf("decoding %s on %v: Release 16 defines no message of this type", c.Name, channel)
	}
	return m, read, nil
}

// Unmarshal decodes a value of the named type, which comes on no channel, and has read take what is wanted from it.
func Unmarshal[V any, P interface {
	*V
	uper.Value
}](name string, b []byte, read func(P) error) error {
	v := P(new(V))
	err := uper.Unmarshal(b, v)
	if err == nil {
		err = read(v)
	}
	if err != nil {
		return fmt.Errorf("decoding %s: %w", name, err)
	}
	return nil
}
