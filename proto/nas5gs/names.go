package nas5gs

import "github.com/free5gc/nas"

func (*RegistrationRequest) MessageName() string          { return "REGISTRATION REQUEST" }
func (*RegistrationAccept) MessageName() string           { return "REGISTRATION ACCEPT" }
func (*RegistrationComplete) MessageName() string         { return "REGISTRATION COMPLETE" }
func (*RegistrationReject) MessageName() string           { return "REGISTRATION REJECT" }
func (*DeregistrationRequest) MessageName() string        { return "DEREGISTRATION REQUEST" }
func (*DeregistrationAccept) MessageName() string         { return "DEREGISTRATION ACCEPT" }
func (*NetworkDeregistrationRequest) MessageName() string { return "DEREGISTRATION REQUEST" }
func (*NetworkDeregistrationAccept) MessageName() string  { return "DEREGISTRATION ACCEPT" }
func (*ServiceRequest) MessageName() string               { return "SERVICE REQUEST" }
func (*ServiceReject) MessageName() string                { return "SERVICE REJECT" }
func (*ServiceAccept) MessageName() string                { return "SERVICE ACCEPT" }
func (*ConfigurationUpdateCommand) MessageName() string   { return "CONFIGURATION UPDATE COMMAND" }
func (*ConfigurationUpdateComplete) MessageName() string  { return "CONFIGURATION UPDATE COMPLETE" }
func (*AuthenticationRequest) MessageName() string        { return "AUTHENTICATION REQUEST" }
func (*AuthenticationResponse) MessageName() string       { return "AUTHENTICATION RESPONSE" }
func (*AuthenticationReject) MessageName() string         { return "AUTHENTICATION REJECT" }
func (*AuthenticationFailure) MessageName() string        { return "AUTHENTICATION FAILURE" }
func (*AuthenticationResult) MessageName() string         { return "AUTHENTICATION RESULT" }
func (*IdentityRequest) MessageName() string              { return "IDENTITY REQUEST" }
func (*IdentityResponse) MessageName() string             { return "IDENTITY RESPONSE" }
func (*SecurityModeCommand) MessageName() string          { return "SECURITY MODE COMMAND" }
func (*SecurityModeComplete) MessageName() string         { return "SECURITY MODE COMPLETE" }
func (*SecurityModeReject) MessageName() string           { return "SECURITY MODE REJECT" }
func (*MMStatus) MessageName() string                     { return "5GMM STATUS" }
func (*ULNASTransport) MessageName() string               { return "UL NAS TRANSPORT" }
func (*DLNASTransport) MessageName() string               { return "DL NAS TRANSPORT" }
func (*SessionEstablishmentRequest) MessageName() string  { return "PDU SESSION ESTABLISHMENT REQUEST" }
func (*SessionEstablishmentAccept) MessageName() string   { return "PDU SESSION ESTABLISHMENT ACCEPT" }
func (*SessionEstablishmentReject) MessageName() string   { return "PDU SESSION ESTABLISHMENT REJECT" }
func (*SessionModificationRequest) MessageName() string   { return "PDU SESSION MODIFICATION REQUEST" }
func (*SessionModificationReject) MessageName() string    { return "PDU SESSION MODIFICATION REJECT" }
func (*SessionModificationCommand) MessageName() string   { return "PDU SESSION MODIFICATION COMMAND" }
func (*SessionModificationComplete) MessageName() string  { return "PDU SESSION MODIFICATION COMPLETE" }
func (*SessionModificationCommandReject) MessageName() string {
	return "PDU SESSION MODIFICATION COMMAND REJECT"
}
func (*SessionReleaseRequest) MessageName() string  { return "PDU SESSION RELEASE REQUEST" }
func (*SessionReleaseReject) MessageName() string   { return "PDU SESSION RELEASE REJECT" }
func (*SessionReleaseCommand) MessageName() string  { return "PDU SESSION RELEASE COMMAND" }
func (*SessionReleaseComplete) MessageName() string { return "PDU SESSION RELEASE COMPLETE" }
func (*SMStatus) MessageName() string               { return "5GSM STATUS" }

func (*RegistrationRequest) messageType() uint8  { return nas.MsgTypeRegistrationRequest }
func (*RegistrationAccept) messageType() uint8   { return nas.MsgTypeRegistrationAccept }
func (*RegistrationComplete) messageType() uint8 { return nas.MsgTypeRegistrationComplete }
func (*RegistrationReject) messageType() uint8   { return nas.MsgTypeRegistrationReject }
func (*DeregistrationRequest) messageType() uint8 {
	return nas.MsgTypeDeregistrationRequestUEOriginatingDeregistration
}
func (*DeregistrationAccept) messageType() uint8 {
	return nas.MsgTypeDeregistrationAcceptUEOriginatingDeregistration
}
func (*NetworkDeregistrationRequest) messageType() uint8 {
	return nas.MsgTypeDeregistrationRequestUETerminatedDeregistration
}
func (*NetworkDeregistrationAccept) messageType() uint8 {
	return nas.MsgTypeDeregistrationAcceptUETerminatedDeregistration
}
func (*ServiceRequest) messageType() uint8             { return nas.MsgTypeServiceRequest }
func (*ServiceReject) messageType() uint8              { return nas.MsgTypeServiceReject }
func (*ServiceAccept) messageType() uint8              { return nas.MsgTypeServiceAccept }
func (*ConfigurationUpdateCommand) messageType() uint8 { return nas.MsgTypeConfigurationUpdateCommand }
func (*ConfigurationUpdateComplete) messageType() uint8 {
	return nas.MsgTypeConfigurationUpdateComplete
}
func (*AuthenticationRequest) messageType() uint8  { return nas.MsgTypeAuthenticationRequest }
func (*AuthenticationResponse) messageType() uint8 { return nas.MsgTypeAuthenticationResponse }
func (*AuthenticationReject) messageType() uint8   { return nas.MsgTypeAuthenticationReject }
func (*AuthenticationFailure) messageType() uint8  { return nas.MsgTypeAuthenticationFailure }
func (*AuthenticationResult) messageType() uint8   { return nas.MsgTypeAuthenticationResult }
func (*IdentityRequest) messageType() uint8        { return nas.MsgTypeIdentityRequest }
func (*IdentityResponse) messageType() uint8       { return nas.MsgTypeIdentityResponse }
func (*SecurityModeCommand) messageType() uint8    { return nas.MsgTypeSecurityModeCommand }
func (*SecurityModeComplete) messageType() uint8   { return nas.MsgTypeSecurityModeComplete }
func (*SecurityModeReject) messageType() uint8     { return nas.MsgTypeSecurityModeReject }
func (*MMStatus) messageType() uint8               { return nas.MsgTypeStatus5GMM }
func (*ULNASTransport) messageType() uint8         { return nas.MsgTypeULNASTransport }
func (*DLNASTransport) messageType() uint8         { return nas.MsgTypeDLNASTransport }
func (*SessionEstablishmentRequest) messageType() uint8 {
	return nas.MsgTypePDUSessionEstablishmentRequest
}
func (*SessionEstablishmentAccept) messageType() uint8 {
	return nas.MsgTypePDUSessionEstablishmentAccept
}
func (*SessionEstablishmentReject) messageType() uint8 {
	return nas.MsgTypePDUSessionEstablishmentReject
}
func (*SessionModificationRequest) messageType() uint8 {
	return nas.MsgTypePDUSessionModificationRequest
}
func (*SessionModificationReject) messageType() uint8 { return nas.MsgTypePDUSessionModificationReject }
func (*SessionModificationCommand) messageType() uint8 {
	return nas.MsgTypePDUSessionModificationCommand
}
func (*SessionModificationComplete) messageType() uint8 {
	return nas.MsgTypePDUSessionModificationComplete
}
func (*SessionModificationCommandReject) messageType() uint8 {
	return nas.MsgTypePDUSessionModificationCommandReject
}
func (*SessionReleaseRequest) messageType() uint8  { return nas.MsgTypePDUSessionReleaseRequest }
func (*SessionReleaseReject) messageType() uint8   { return nas.MsgTypePDUSessionReleaseReject }
func (*SessionReleaseCommand) messageType() uint8  { return nas.MsgTypePDUSessionReleaseCommand }
func (*SessionReleaseComplete) messageType() uint8 { return nas.MsgTypePDUSessionReleaseComplete }
func (*SMStatus) messageType() uint8               { return nas.MsgTypeStatus5GSM }

// unsupported names the other message types of TS 24.501 §9.7.
var unsupported = map[uint8]string{
	0x4f: "CONTROL PLANE SERVICE REQUEST",
	0x50: "NETWORK SLICE-SPECIFIC AUTHENTICATION COMMAND",
	0x51: "NETWORK SLICE-SPECIFIC AUTHENTICATION COMPLETE",
	0x52: "NETWORK SLICE-SPECIFIC AUTHENTICATION RESULT",
	0x65: "NOTIFICATION",
	0x66: "NOTIFICATION RESPONSE",
	0x69: "RELAY KEY REQUEST",
	0x6a: "RELAY KEY ACCEPT",
	0x6b: "RELAY KEY REJECT",
	0x6c: "RELAY AUTHENTICATION REQUEST",
	0x6d: "RELAY AUTHENTICATION RESPONSE",
	0xc5: "PDU SESSION AUTHENTICATION COMMAND",
	0xc6: "PDU SESSION AUTHENTICATION COMPLETE",
	0xc7: "PDU SESSION AUTHENTICATION RESULT",
	0xd8: "SERVICE-LEVEL AUTHENTICATION COMMAND",
	0xd9: "SERVICE-LEVEL AUTHENTICATION COMPLETE",
	0xda: "REMOTE UE REPORT",
	0xdb: "REMOTE UE REPORT RESPONSE",
}
