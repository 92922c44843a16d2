package gtpv2

import "fmt"

// MessageType is the type of a message (TS 29.274 §6.1).
type MessageType uint8

// The types that have a Message.
const (
	TypeEchoRequest         MessageType = 1
	TypeEchoResponse        MessageType = 2
	TypeVersionNotSupported MessageType = 3
	TypeContextRequest      MessageType = 130
	TypeContextResponse     MessageType = 131
	TypeContextAcknowledge  MessageType = 132

	TypeForwardRelocationRequest              MessageType = 133
	TypeForwardRelocationResponse             MessageType = 134
	TypeForwardRelocationCompleteNotification MessageType = 135
	TypeForwardRelocationCompleteAcknowledge  MessageType = 136
	TypeRelocationCancelRequest               MessageType = 139
	TypeRelocationCancelResponse              MessageType = 140
)

func (t MessageType) String() string {
	if name, ok := messageNames[t]; ok {
		return name
	}
	return fmt.Sprintf("message type %d", uint8(t))
}

var messageNames = map[MessageType]string{
	TypeEchoRequest:               "Echo Request",
	TypeEchoResponse:              "Echo Response",
	TypeVersionNotSupported:       "Version Not Supported Indication",
	32:                            "Create Session Request",
	33:                            "Create Session Response",
	34:                            "Modify Bearer Request",
	35:                            "Modify Bearer Response",
	36:                            "Delete Session Request",
	37:                            "Delete Session Response",
	38:                            "Change Notification Request",
	39:                            "Change Notification Response",
	40:                            "Remote UE Report Notification",
	41:                            "Remote UE Report Acknowledge",
	64:                            "Modify Bearer Command",
	65:                            "Modify Bearer Failure Indication",
	66:                            "Delete Bearer Command",
	67:                            "Delete Bearer Failure Indication",
	68:                            "Bearer Resource Command",
	69:                            "Bearer Resource Failure Indication",
	70:                            "Downlink Data Notification Failure Indication",
	71:                            "Trace Session Activation",
	72:                            "Trace Session Deactivation",
	73:                            "Stop Paging Indication",
	95:                            "Create Bearer Request",
	96:                            "Create Bearer Response",
	97:                            "Update Bearer Request",
	98:                            "Update Bearer Response",
	99:                            "Delete Bearer Request",
	100:                           "Delete Bearer Response",
	101:                           "Delete PDN Connection Set Request",
	102:                           "Delete PDN Connection Set Response",
	103:                           "PGW Downlink Triggering Notification",
	104:                           "PGW Downlink Triggering Acknowledge",
	128:                           "Identification Request",
	129:                           "Identification Response",
	TypeContextRequest:            "Context Request",
	TypeContextResponse:           "Context Response",
	TypeContextAcknowledge:        "Context Acknowledge",
	TypeForwardRelocationRequest:  "Forward Relocation Request",
	TypeForwardRelocationResponse: "Forward Relocation Response",
	TypeForwardRelocationCompleteNotification: "Forward Relocation Complete Notification",
	TypeForwardRelocationCompleteAcknowledge:  "Forward Relocation Complete Acknowledge",
	137:                                       "Forward Access Context Notification",
	138:                                       "Forward Access Context Acknowledge",
	TypeRelocationCancelRequest:               "Relocation Cancel Request",
	TypeRelocationCancelResponse:              "Relocation Cancel Response",
	141:                                       "Configuration Transfer Tunnel",
	149:                                       "Detach Notification",
	150:                                       "Detach Acknowledge",
	151:                                       "CS Paging Indication",
	152:                                       "RAN Information Relay",
	153:                                       "Alert MME Notification",
	154:                                       "Alert MME Acknowledge",
	155:                                       "UE Activity Notification",
	156:                                       "UE Activity Acknowledge",
	157:                                       "ISR Status Indication",
	158:                                       "UE Registration Query Request",
	159:                                       "UE Registration Query Response",
	160:                                       "Create Forwarding Tunnel Request",
	161:                                       "Create Forwarding Tunnel Response",
	162:                                       "Suspend Notification",
	163:                                       "Suspend Acknowledge",
	164:                                       "Resume Notification",
	165:                                       "Resume Acknowledge",
	166:                                       "Create Indirect Data Forwarding Tunnel Request",
	167:                                       "Create Indirect Data Forwarding Tunnel Response",
	168:                                       "Delete Indirect Data Forwarding Tunnel Request",
	169:                                       "Delete Indirect Data Forwarding Tunnel Response",
	170:                                       "Release Access Bearers Request",
	171:                                       "Release Access Bearers Response",
	176:                                       "Downlink Data Notification",
	177:                                       "Downlink Data Notification Acknowledge",
	179:                                       "PGW Restart Notification",
	180:                                       "PGW Restart Notification Acknowledge",
	200:                                       "Update PDN Connection Set Request",
	201:                                       "Update PDN Connection Set Response",
	211:                                       "Modify Access Bearers Request",
	212:                                       "Modify Access Bearers Response",
	231:                                       "MBMS Session Start Request",
	232:                                       "MBMS Session Start Response",
	233:                                       "MBMS Session Update Request",
	234:                                       "MBMS Session Update Response",
	235:                                       "MBMS Session Stop Request",
	236:                                       "MBMS Session Stop Response",
}

// IEType is the type of an information element (TS 29.274 §8.1).
type IEType uint8

const (
	typeIMSI               IEType = 1
	typeCause              IEType = 2
	typeRecovery           IEType = 3
	typeAPN                IEType = 71
	typeAMBR               IEType = 72
	typeEBI                IEType = 73
	typeAddress            IEType = 74
	typeMEI                IEType = 75
	typeMSISDN             IEType = 76
	typeIndication         IEType = 77
	typeBearerQoS          IEType = 80
	typeRAT                IEType = 82
	typeServingNetwork     IEType = 83
	typeTFT                IEType = 84
	typeFTEID              IEType = 87
	typeBearerContext      IEType = 93
	typePDNType            IEType = 99
	typeMMContextFirst     IEType = 103
	typeMMContextEPS       IEType = 107
	typeMMContextLast      IEType = 108
	typePDNConnection      IEType = 109
	typeCompleteRequest    IEType = 116
	typeGUTI               IEType = 117
	typeContainer          IEType = 118
	typeFCause             IEType = 119
	typePLMNID             IEType = 120
	typeTarget             IEType = 121
	typeFQDN               IEType = 136
	typeARP                IEType = 155
	typeSignallingPriority IEType = 157
	typeCIoTSupport        IEType = 194
)

func (t IEType) String() string {
	if name, ok := ieNames[t]; ok {
		return name
	}
	return fmt.Sprintf("IE type %d", uint8(t))
}

var ieNames = map[IEType]string{
	typeIMSI:               "IMSI",
	typeCause:              "Cause",
	typeRecovery:           "Recovery",
	51:                     "STN-SR",
	56:                     "SRVCC Cause",
	typeAPN:                "APN",
	typeAMBR:               "AMBR",
	typeEBI:                "EBI",
	typeAddress:            "IP Address",
	typeMEI:                "MEI",
	typeMSISDN:             "MSISDN",
	typeIndication:         "Indication",
	78:                     "PCO",
	79:                     "PAA",
	typeBearerQoS:          "Bearer QoS",
	81:                     "Flow QoS",
	typeRAT:                "RAT Type",
	typeServingNetwork:     "Serving Network",
	typeTFT:                "Bearer TFT",
	85:                     "TAD",
	86:                     "ULI",
	typeFTEID:              "F-TEID",
	88:                     "TMSI",
	89:                     "Global CN-Id",
	90:                     "S103PDF",
	91:                     "S1UDF",
	92:                     "Delay Value",
	typeBearerContext:      "Bearer Context",
	94:                     "Charging ID",
	95:                     "Charging Characteristics",
	96:                     "Trace Information",
	97:                     "Bearer Flags",
	typePDNType:            "PDN Type",
	100:                    "Procedure Transaction ID",
	103:                    "MM Context (GSM Key and Triplets)",
	104:                    "MM Context (UMTS Key, Used Cipher and Quintuplets)",
	105:                    "MM Context (GSM Key, Used Cipher and Quintuplets)",
	106:                    "MM Context (UMTS Key and Quintuplets)",
	typeMMContextEPS:       "MM Context (EPS Security Context and Quadruplets)",
	108:                    "MM Context (UMTS Key, Quadruplets and Quintuplets)",
	typePDNConnection:      "PDN Connection",
	110:                    "PDU Numbers",
	111:                    "P-TMSI",
	112:                    "P-TMSI Signature",
	113:                    "Hop Counter",
	114:                    "UE Time Zone",
	115:                    "Trace Reference",
	typeCompleteRequest:    "Complete Request Message",
	typeGUTI:               "GUTI",
	typeContainer:          "F-Container",
	typeFCause:             "F-Cause",
	typePLMNID:             "PLMN ID",
	typeTarget:             "Target Identification",
	123:                    "Packet Flow ID",
	124:                    "RAB Context",
	125:                    "Source RNC PDCP Context Info",
	126:                    "Port Number",
	127:                    "APN Restriction",
	128:                    "Selection Mode",
	129:                    "Source Identification",
	131:                    "Change Reporting Action",
	132:                    "FQ-CSID",
	133:                    "Channel needed",
	134:                    "eMLPP Priority",
	135:                    "Node Type",
	typeFQDN:               "FQDN",
	137:                    "TI",
	138:                    "MBMS Session Duration",
	139:                    "MBMS Service Area",
	140:                    "MBMS Session Identifier",
	141:                    "MBMS Flow Identifier",
	142:                    "MBMS IP Multicast Distribution",
	143:                    "MBMS Distribution Acknowledge",
	144:                    "RFSP Index",
	145:                    "UCI",
	146:                    "CSG Information Reporting Action",
	147:                    "CSG ID",
	148:                    "CMI",
	149:                    "Service indicator",
	150:                    "Detach Type",
	151:                    "LDN",
	152:                    "Node Features",
	153:                    "MBMS Time to Data Transfer",
	154:                    "Throttling",
	typeARP:                "ARP",
	156:                    "EPC Timer",
	typeSignallingPriority: "Signalling Priority Indication",
	158:                    "TMGI",
	159:                    "Additional MM context for SRVCC",
	160:                    "Additional flags for SRVCC",
	162:                    "MDT Configuration",
	163:                    "APCO",
	164:                    "Absolute Time of MBMS Data Transfer",
	165:                    "H(e)NB Information Reporting",
	166:                    "IP4CP",
	167:                    "Change to Report Flags",
	168:                    "Action Indication",
	169:                    "TWAN Identifier",
	170:                    "ULI Timestamp",
	171:                    "MBMS Flags",
	172:                    "RAN/NAS Cause",
	173:                    "CN Operator Selection Entity",
	174:                    "Trusted WLAN Mode Indication",
	175:                    "Node Number",
	176:                    "Node Identifier",
	177:                    "Presence Reporting Area Action",
	178:                    "Presence Reporting Area Information",
	179:                    "TWAN Identifier Timestamp",
	180:                    "Overload Control Information",
	181:                    "Load Control Information",
	182:                    "Metric",
	183:                    "Sequence Number",
	184:                    "APN and Relative Capacity",
	185:                    "WLAN Offloadability Indication",
	186:                    "Paging and Service Information",
	187:                    "Integer Number",
	188:                    "Millisecond Time Stamp",
	189:                    "Monitoring Event Information",
	190:                    "ECGI List",
	191:                    "Remote UE Context",
	192:                    "Remote User ID",
	193:                    "Remote UE IP information",
	typeCIoTSupport:        "CIoT Optimizations Support Indication",
	195:                    "SCEF PDN Connection",
	196:                    "Header Compression Configuration",
	197:                    "ePCO",
	198:                    "Serving PLMN Rate Control",
	199:                    "Counter",
	200:                    "Mapped UE Usage Type",
	201:                    "Secondary RAT Usage Data Report",
	202:                    "UP Function Selection Indication Flags",
	203:                    "Maximum Packet Loss Rate",
	204:                    "APN Rate Control Status",
	205:                    "Extended Trace Information",
	206:                    "Monitoring Event Extension Information",
	207:                    "Additional RRM Policy Index",
	208:                    "V2X Context",
	209:                    "PC5 QoS Parameters",
	210:                    "Services Authorized",
	211:                    "Bit Rate",
	212:                    "PC5 QoS Flow",
	213:                    "SGi PtP Tunnel Address",
	214:                    "PGW Change Info",
	215:                    "PGW FQDN",
	216:                    "Group Id",
	217:                    "PSCell ID",
	218:                    "UP Security Policy",
	219:                    "Alternative IMSI",
	220:                    "NF Instance ID",
	221:                    "Timer in Seconds",
	222:                    "MDT Configuration NR",
	223:                    "URI",
	254:                    "IE Type Extension",
	255:                    "Private Extension",
}

// interfaceNames are the interface types of §8.22, from 0.
var interfaceNames = []string{
	"S1-U eNodeB GTP-U", "S1-U SGW GTP-U", "S12 RNC GTP-U", "S12 SGW GTP-U",
	"S5/S8 SGW GTP-U", "S5/S8 PGW GTP-U", "S5/S8 SGW GTP-C", "S5/S8 PGW GTP-C",
	"S5/S8 SGW PMIPv6", "S5/S8 PGW PMIPv6", "S11 MME GTP-C", "S11/S4 SGW GTP-C",
	"S10/N26 MME GTP-C", "S3 MME GTP-C", "S3 SGSN GTP-C", "S4 SGSN GTP-U",
	"S4 SGW GTP-U", "S4 SGSN GTP-C", "S16 SGSN GTP-C", "eNodeB/gNodeB GTP-U for DL data forwarding",
	"eNodeB GTP-U for UL data forwarding", "RNC GTP-U for data forwarding", "SGSN GTP-U for data forwarding", "SGW/UPF GTP-U for DL data forwarding",
	"Sm MBMS GW GTP-C", "Sn MBMS GW GTP-C", "Sm MME GTP-C", "Sn SGSN GTP-C",
	"SGW GTP-U for UL data forwarding", "Sn SGSN GTP-U", "S2b ePDG GTP-C", "S2b-U ePDG GTP-U",
	"S2b PGW GTP-C", "S2b-U PGW GTP-U", "S2a TWAN GTP-U", "S2a TWAN GTP-C",
	"S2a PGW GTP-C", "S2a PGW GTP-U", "S11 MME GTP-U", "S11 SGW GTP-U",
	"N26 AMF GTP-C", "N19mb UPF GTP-U",
}
