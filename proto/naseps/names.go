package naseps

func (*AttachRequest) MessageName() string            { return "ATTACH REQUEST" }
func (*AttachAccept) MessageName() string             { return "ATTACH ACCEPT" }
func (*AttachComplete) MessageName() string           { return "ATTACH COMPLETE" }
func (*AttachReject) MessageName() string             { return "ATTACH REJECT" }
func (*DetachRequest) MessageName() string            { return "DETACH REQUEST" }
func (*DetachAccept) MessageName() string             { return "DETACH ACCEPT" }
func (*NetworkDetachRequest) MessageName() string     { return "DETACH REQUEST" }
func (*NetworkDetachAccept) MessageName() string      { return "DETACH ACCEPT" }
func (*TAURequest) MessageName() string               { return "TRACKING AREA UPDATE REQUEST" }
func (*TAUAccept) MessageName() string                { return "TRACKING AREA UPDATE ACCEPT" }
func (*TAUComplete) MessageName() string              { return "TRACKING AREA UPDATE COMPLETE" }
func (*TAUReject) MessageName() string                { return "TRACKING AREA UPDATE REJECT" }
func (*ServiceRequest) MessageName() string           { return "SERVICE REQUEST" }
func (*ExtendedServiceRequest) MessageName() string   { return "EXTENDED SERVICE REQUEST" }
func (*ServiceReject) MessageName() string            { return "SERVICE REJECT" }
func (*ServiceAccept) MessageName() string            { return "SERVICE ACCEPT" }
func (*GUTIReallocationCommand) MessageName() string  { return "GUTI REALLOCATION COMMAND" }
func (*GUTIReallocationComplete) MessageName() string { return "GUTI REALLOCATION COMPLETE" }
func (*AuthenticationRequest) MessageName() string    { return "AUTHENTICATION REQUEST" }
func (*AuthenticationResponse) MessageName() string   { return "AUTHENTICATION RESPONSE" }
func (*AuthenticationReject) MessageName() string     { return "AUTHENTICATION REJECT" }
func (*AuthenticationFailure) MessageName() string    { return "AUTHENTICATION FAILURE" }
func (*IdentityRequest) MessageName() string          { return "IDENTITY REQUEST" }
func (*IdentityResponse) MessageName() string         { return "IDENTITY RESPONSE" }
func (*SecurityModeCommand) MessageName() string      { return "SECURITY MODE COMMAND" }
func (*SecurityModeComplete) MessageName() string     { return "SECURITY MODE COMPLETE" }
func (*SecurityModeReject) MessageName() string       { return "SECURITY MODE REJECT" }
func (*MMStatus) MessageName() string                 { return "EMM STATUS" }
func (*MMInformation) MessageName() string            { return "EMM INFORMATION" }
func (*ActivateDefaultBearerRequest) MessageName() string {
	return "ACTIVATE DEFAULT EPS BEARER CONTEXT REQUEST"
}
func (*ActivateDefaultBearerAccept) MessageName() string {
	return "ACTIVATE DEFAULT EPS BEARER CONTEXT ACCEPT"
}
func (*ActivateDefaultBearerReject) MessageName() string {
	return "ACTIVATE DEFAULT EPS BEARER CONTEXT REJECT"
}
func (*ActivateDedicatedBearerRequest) MessageName() string {
	return "ACTIVATE DEDICATED EPS BEARER CONTEXT REQUEST"
}
func (*ActivateDedicatedBearerAccept) MessageName() string {
	return "ACTIVATE DEDICATED EPS BEARER CONTEXT ACCEPT"
}
func (*ActivateDedicatedBearerReject) MessageName() string {
	return "ACTIVATE DEDICATED EPS BEARER CONTEXT REJECT"
}
func (*ModifyBearerRequest) MessageName() string       { return "MODIFY EPS BEARER CONTEXT REQUEST" }
func (*ModifyBearerAccept) MessageName() string        { return "MODIFY EPS BEARER CONTEXT ACCEPT" }
func (*ModifyBearerReject) MessageName() string        { return "MODIFY EPS BEARER CONTEXT REJECT" }
func (*DeactivateBearerRequest) MessageName() string   { return "DEACTIVATE EPS BEARER CONTEXT REQUEST" }
func (*DeactivateBearerAccept) MessageName() string    { return "DEACTIVATE EPS BEARER CONTEXT ACCEPT" }
func (*PDNConnectivityRequest) MessageName() string    { return "PDN CONNECTIVITY REQUEST" }
func (*PDNConnectivityReject) MessageName() string     { return "PDN CONNECTIVITY REJECT" }
func (*PDNDisconnectRequest) MessageName() string      { return "PDN DISCONNECT REQUEST" }
func (*PDNDisconnectReject) MessageName() string       { return "PDN DISCONNECT REJECT" }
func (*ResourceAllocationRequest) MessageName() string { return "BEARER RESOURCE ALLOCATION REQUEST" }
func (*ResourceAllocationReject) MessageName() string  { return "BEARER RESOURCE ALLOCATION REJECT" }
func (*ResourceModificationRequest) MessageName() string {
	return "BEARER RESOURCE MODIFICATION REQUEST"
}
func (*ResourceModificationReject) MessageName() string { return "BEARER RESOURCE MODIFICATION REJECT" }
func (*SMInformationRequest) MessageName() string       { return "ESM INFORMATION REQUEST" }
func (*SMInformationResponse) MessageName() string      { return "ESM INFORMATION RESPONSE" }
func (*SMStatus) MessageName() string                   { return "ESM STATUS" }

// noMessageType is for SERVICE REQUEST, which is told by its security header type.
const noMessageType = 0

func (*AttachRequest) messageType() uint8                  { return 0x41 }
func (*AttachAccept) messageType() uint8                   { return 0x42 }
func (*AttachComplete) messageType() uint8                 { return 0x43 }
func (*AttachReject) messageType() uint8                   { return 0x44 }
func (*DetachRequest) messageType() uint8                  { return 0x45 }
func (*DetachAccept) messageType() uint8                   { return 0x46 }
func (*NetworkDetachRequest) messageType() uint8           { return 0x45 }
func (*NetworkDetachAccept) messageType() uint8            { return 0x46 }
func (*TAURequest) messageType() uint8                     { return 0x48 }
func (*TAUAccept) messageType() uint8                      { return 0x49 }
func (*TAUComplete) messageType() uint8                    { return 0x4a }
func (*TAUReject) messageType() uint8                      { return 0x4b }
func (*ServiceRequest) messageType() uint8                 { return noMessageType }
func (*ExtendedServiceRequest) messageType() uint8         { return 0x4c }
func (*ServiceReject) messageType() uint8                  { return 0x4e }
func (*ServiceAccept) messageType() uint8                  { return 0x4f }
func (*GUTIReallocationCommand) messageType() uint8        { return 0x50 }
func (*GUTIReallocationComplete) messageType() uint8       { return 0x51 }
func (*AuthenticationRequest) messageType() uint8          { return 0x52 }
func (*AuthenticationResponse) messageType() uint8         { return 0x53 }
func (*AuthenticationReject) messageType() uint8           { return 0x54 }
func (*AuthenticationFailure) messageType() uint8          { return 0x5c }
func (*IdentityRequest) messageType() uint8                { return 0x55 }
func (*IdentityResponse) messageType() uint8               { return 0x56 }
func (*SecurityModeCommand) messageType() uint8            { return 0x5d }
func (*SecurityModeComplete) messageType() uint8           { return 0x5e }
func (*SecurityModeReject) messageType() uint8             { return 0x5f }
func (*MMStatus) messageType() uint8                       { return 0x60 }
func (*MMInformation) messageType() uint8                  { return 0x61 }
func (*ActivateDefaultBearerRequest) messageType() uint8   { return 0xc1 }
func (*ActivateDefaultBearerAccept) messageType() uint8    { return 0xc2 }
func (*ActivateDefaultBearerReject) messageType() uint8    { return 0xc3 }
func (*ActivateDedicatedBearerRequest) messageType() uint8 { return 0xc5 }
func (*ActivateDedicatedBearerAccept) messageType() uint8  { return 0xc6 }
func (*ActivateDedicatedBearerReject) messageType() uint8  { return 0xc7 }
func (*ModifyBearerRequest) messageType() uint8            { return 0xc9 }
func (*ModifyBearerAccept) messageType() uint8             { return 0xca }
func (*ModifyBearerReject) messageType() uint8             { return 0xcb }
func (*DeactivateBearerRequest) messageType() uint8        { return 0xcd }
func (*DeactivateBearerAccept) messageType() uint8         { return 0xce }
func (*PDNConnectivityRequest) messageType() uint8         { return 0xd0 }
func (*PDNConnectivityReject) messageType() uint8          { return 0xd1 }
func (*PDNDisconnectRequest) messageType() uint8           { return 0xd2 }
func (*PDNDisconnectReject) messageType() uint8            { return 0xd3 }
func (*ResourceAllocationRequest) messageType() uint8      { return 0xd4 }
func (*ResourceAllocationReject) messageType() uint8       { return 0xd5 }
func (*ResourceModificationRequest) messageType() uint8    { return 0xd6 }
func (*ResourceModificationReject) messageType() uint8     { return 0xd7 }
func (*SMInformationRequest) messageType() uint8           { return 0xd9 }
func (*SMInformationResponse) messageType() uint8          { return 0xda }
func (*SMStatus) messageType() uint8                       { return 0xe8 }

// unsupported names the other message types of TS 24.301 §9.8.
var unsupported = map[uint8]string{
	0x4d: "CONTROL PLANE SERVICE REQUEST",
	0x62: "DOWNLINK NAS TRANSPORT",
	0x63: "UPLINK NAS TRANSPORT",
	0x64: "CS SERVICE NOTIFICATION",
	0x68: "DOWNLINK GENERIC NAS TRANSPORT",
	0x69: "UPLINK GENERIC NAS TRANSPORT",
	0xdb: "NOTIFICATION",
	0xdc: "ESM DUMMY MESSAGE",
	0xe9: "REMOTE UE REPORT",
	0xea: "REMOTE UE REPORT RESPONSE",
	0xeb: "ESM DATA TRANSPORT",
}
