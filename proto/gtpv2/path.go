package gtpv2

// EchoRequest asks whether the peer is alive (TS 29.274 §7.1.1).
type EchoRequest struct {
	RestartCounter uint8
}

// MessageName implements proto.Message.
func (*EchoRequest) MessageName() string      { return TypeEchoRequest.String() }
func (*EchoRequest) messageType() MessageType { return TypeEchoRequest }
func (m *EchoRequest) table(t *table)         { t.recovery(&m.RestartCounter) }

// EchoResponse answers an EchoRequest, even an invalid one (TS 29.274 §7.1.2).
type EchoResponse struct {
	RestartCounter uint8
}

// MessageName implements proto.Message.
func (*EchoResponse) MessageName() string      { return TypeEchoResponse.String() }
func (*EchoResponse) messageType() MessageType { return TypeEchoResponse }
func (m *EchoResponse) table(t *table)         { t.recovery(&m.RestartCounter) }

// VersionNotSupported says that version 2 is the sender's latest (TS 29.274 §7.1.3). Its sequence number means nothing.
type VersionNotSupported struct{}

// MessageName implements proto.Message.
func (*VersionNotSupported) MessageName() string      { return TypeVersionNotSupported.String() }
func (*VersionNotSupported) messageType() MessageType { return TypeVersionNotSupported }
func (*VersionNotSupported) table(*table)             {}
