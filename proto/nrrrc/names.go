package nrrrc

func (*MIB) MessageName() string                     { return "MIB" }
func (*SIB1) MessageName() string                    { return "SIB1" }
func (*Paging) MessageName() string                  { return "Paging" }
func (*SetupRequest) MessageName() string            { return "RRCSetupRequest" }
func (*Setup) MessageName() string                   { return "RRCSetup" }
func (*Reject) MessageName() string                  { return "RRCReject" }
func (*SetupComplete) MessageName() string           { return "RRCSetupComplete" }
func (*SecurityModeCommand) MessageName() string     { return "SecurityModeCommand" }
func (*SecurityModeComplete) MessageName() string    { return "SecurityModeComplete" }
func (*SecurityModeFailure) MessageName() string     { return "SecurityModeFailure" }
func (*CapabilityEnquiry) MessageName() string       { return "UECapabilityEnquiry" }
func (*CapabilityInformation) MessageName() string   { return "UECapabilityInformation" }
func (*Reconfiguration) MessageName() string         { return "RRCReconfiguration" }
func (*ReconfigurationComplete) MessageName() string { return "RRCReconfigurationComplete" }
func (*Release) MessageName() string                 { return "RRCRelease" }
func (*DLInformationTransfer) MessageName() string   { return "DLInformationTransfer" }
func (*ULInformationTransfer) MessageName() string   { return "ULInformationTransfer" }

func (*MIB) Channel() Channel                     { return BCCHBCH }
func (*SIB1) Channel() Channel                    { return BCCHDLSCH }
func (*Paging) Channel() Channel                  { return PCCH }
func (*SetupRequest) Channel() Channel            { return ULCCCH }
func (*Setup) Channel() Channel                   { return DLCCCH }
func (*Reject) Channel() Channel                  { return DLCCCH }
func (*SetupComplete) Channel() Channel           { return ULDCCH }
func (*SecurityModeCommand) Channel() Channel     { return DLDCCH }
func (*SecurityModeComplete) Channel() Channel    { return ULDCCH }
func (*SecurityModeFailure) Channel() Channel     { return ULDCCH }
func (*CapabilityEnquiry) Channel() Channel       { return DLDCCH }
func (*CapabilityInformation) Channel() Channel   { return ULDCCH }
func (*Reconfiguration) Channel() Channel         { return DLDCCH }
func (*ReconfigurationComplete) Channel() Channel { return ULDCCH }
func (*Release) Channel() Channel                 { return DLDCCH }
func (*DLInformationTransfer) Channel() Channel   { return DLDCCH }
func (*ULInformationTransfer) Channel() Channel   { return ULDCCH }
