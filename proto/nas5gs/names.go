package nas5gs

func (*RegistrationRequest) MessageName() string          { return "REGISTRATION REQUEST" }
func (*RegistrationRequest) messageType() uint8           { return 0x41 }
func (*RegistrationAccept) MessageName() string           { return "REGISTRATION ACCEPT" }
func (*RegistrationAccept) messageType() uint8            { return 0x42 }
func (*RegistrationComplete) MessageName() string         { return "REGISTRATION COMPLETE" }
func (*RegistrationComplete) messageType() uint8          { return 0x43 }
func (*RegistrationReject) MessageName() string           { return "REGISTRATION REJECT" }
func (*RegistrationReject) messageType() uint8            { return 0x44 }
func (*DeregistrationRequest) MessageName() string        { return "DEREGISTRATION REQUEST" }
func (*DeregistrationRequest) messageType() uint8         { return 0x45 }
func (*DeregistrationAccept) MessageName() string         { return "DEREGISTRATION ACCEPT" }
func (*DeregistrationAccept) messageType() uint8          { return 0x46 }
func (*NetworkDeregistrationRequest) MessageName() string { return "DEREGISTRATION REQUEST" }
func (*NetworkDeregistrationRequest) messageType() uint8  { return 0x47 }
func (*NetworkDeregistrationAccept) MessageName() string  { return "DEREGISTRATION ACCEPT" }
func (*NetworkDeregistrationAccept) messageType() uint8   { return 0x48 }
func (*ServiceRequest) MessageName() string               { return "SERVICE REQUEST" }
func (*ServiceRequest) messageType() uint8                { return 0x4c }
func (*ServiceReject) MessageName() string                { return "SERVICE REJECT" }
func (*ServiceReject) messageType() uint8                 { return 0x4d }
func (*ServiceAccept) MessageName() string                { return "SERVICE ACCEPT" }
func (*ServiceAccept) messageType() uint8                 { return 0x4e }
func (*ConfigurationUpdateCommand) MessageName() string   { return "CONFIGURATION UPDATE COMMAND" }
func (*ConfigurationUpdateCommand) messageType() uint8    { return 0x54 }
func (*ConfigurationUpdateComplete) MessageName() string  { return "CONFIGURATION UPDATE COMPLETE" }
func (*ConfigurationUpdateComplete) messageType() uint8   { return 0x55 }
func (*AuthenticationRequest) MessageName() string        { return "AUTHENTICATION REQUEST" }
func (*AuthenticationRequest) messageType() uint8         { return 0x56 }
func (*AuthenticationResponse) MessageName() string       { return "AUTHENTICATION RESPONSE" }
func (*AuthenticationResponse) messageType() uint8        { return 0x57 }
func (*AuthenticationReject) MessageName() string         { return "AUTHENTICATION REJECT" }
func (*AuthenticationReject) messageType() uint8          { return 0x58 }
func (*AuthenticationFailure) MessageName() string        { return "AUTHENTICATION FAILURE" }
func (*AuthenticationFailure) messageType() uint8         { return 0x59 }
func (*AuthenticationResult) MessageName() string         { return "AUTHENTICATION RESULT" }
func (*AuthenticationResult) messageType() uint8          { return 0x5a }
func (*IdentityRequest) MessageName() string              { return "IDENTITY REQUEST" }
func (*IdentityRequest) messageType() uint8               { return 0x5b }
func (*IdentityResponse) MessageName() string             { return "IDENTITY RESPONSE" }
func (*IdentityResponse) messageType() uint8              { return 0x5c }
func (*SecurityModeCommand) MessageName() string          { return "SECURITY MODE COMMAND" }
func (*SecurityModeCommand) messageType() uint8           { return 0x5d }
func (*SecurityModeComplete) MessageName() string         { return "SECURITY MODE COMPLETE" }
func (*SecurityModeComplete) messageType() uint8          { return 0x5e }
func (*SecurityModeReject) MessageName() string           { return "SECURITY MODE REJECT" }
func (*SecurityModeReject) messageType() uint8            { return 0x5f }
func (*MMStatus) MessageName() string                     { return "5GMM STATUS" }
func (*MMStatus) messageType() uint8                      { return 0x64 }
func (*ULNASTransport) MessageName() string               { return "UL NAS TRANSPORT" }
func (*ULNASTransport) messageType() uint8                { return 0x67 }
func (*DLNASTransport) MessageName() string               { return "DL NAS TRANSPORT" }
func (*DLNASTransport) messageType() uint8                { return 0x68 }
func (*SessionEstablishmentRequest) MessageName() string  { return "PDU SESSION ESTABLISHMENT REQUEST" }
func (*SessionEstablishmentRequest) messageType() uint8   { return 0xc1 }
func (*SessionEstablishmentAccept) MessageName() string   { return "PDU SESSION ESTABLISHMENT ACCEPT" }
func (*SessionEstablishmentAccept) messageType() uint8    { return 0xc2 }
func (*SessionEstablishmentReject) MessageName() string   { return "PDU SESSION ESTABLISHMENT REJECT" }
func (*SessionEstablishmentReject) messageType() uint8    { return 0xc3 }
func (*SessionModificationRequest) MessageName() string   { return "PDU SESSION MODIFICATION REQUEST" }
func (*SessionModificationRequest) messageType() uint8    { return 0xc9 }
func (*SessionModificationReject) MessageName() string    { return "PDU SESSION MODIFICATION REJECT" }
func (*SessionModificationReject) messageType() uint8     { return 0xca }
func (*SessionModificationCommand) MessageName() string   { return "PDU SESSION MODIFICATION COMMAND" }
func (*SessionModificationCommand) messageType() uint8    { return 0xcb }
func (*SessionModificationComplete) MessageName() string  { return "PDU SESSION MODIFICATION COMPLETE" }
func (*SessionModificationComplete) messageType() uint8   { return 0xcc }
func (*SessionModificationCommandReject) MessageName() string {
	return "PDU SESSION MODIFICATION COMMAND REJECT"
}
func (*SessionModificationCommandReject) messageType() uint8 { return 0xcd }
func (*SessionReleaseRequest) MessageName() string           { return "PDU SESSION RELEASE REQUEST" }
func (*SessionReleaseRequest) messageType() uint8            { return 0xd1 }
func (*SessionReleaseReject) MessageName() string            { return "PDU SESSION RELEASE REJECT" }
func (*SessionReleaseReject) messageType() uint8             { return 0xd2 }
func (*SessionReleaseCommand) MessageName() string           { return "PDU SESSION RELEASE COMMAND" }
func (*SessionReleaseCommand) messageType() uint8            { return 0xd3 }
func (*SessionReleaseComplete) MessageName() string          { return "PDU SESSION RELEASE COMPLETE" }
func (*SessionReleaseComplete) messageType() uint8           { return 0xd4 }
func (*SMStatus) MessageName() string                        { return "5GSM STATUS" }
func (*SMStatus) messageType() uint8                         { return 0xd6 }
