package config

import (
	"cmp"
	"math"
	"slices"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// This file is the table of keys. configs/cellrig.schema.json and docs/config.md follow it, and tests hold them to it.

const (
	version            = 1
	maxCount           = 100_000_000
	maxSlices          = 1024 // maxnoofSliceItems, TS 38.413 §9.4.7
	maxPLMNs           = 12   // maxnoofPLMNs, likewise
	maxRequestedSlices = 8    // TS 24.501 §9.11.3.37
	maxPeers           = 64
	maxNetworks        = 200
	maxNRARFCN         = 3279165 // TS 38.331 §6.4
	maxAccessClass     = 9
	maxExtendedWait    = 30 * time.Minute     // extendedWaitTime, TS 36.331 §6.2.2
	maxT3346           = 31 * 6 * time.Minute // GPRS timer 2, TS 24.008 §10.5.7.4
	maxT3396           = 31 * 10 * time.Hour  // GPRS timer 3, whose longest unit is only for periodic updates (§10.5.7.4a)
	minBackOff         = 2 * time.Second      // the shortest unit of both
)

func configForm(c *Config) form {
	plmn := func(p *ident.PLMN) form { return plmnForm(p, &c.PLMN) }
	return mapping{keys: []key{
		{"version", versionForm(&c.Version)},
		{"plmn", plmn(&c.PLMN)},
		{"slices", slicesForm(&c.Slices).notEmpty()},
		{"cells", listOf(&c.Cells, func(cell *Cell) form { return cellForm(cell, plmn(&cell.PLMN)) }).atMost(maxCells)},
		{"gnbs", listOf(&c.GNBs, gnbForm).atMost(maxCells)},
		{"enbs", listOf(&c.ENBs, enbForm).atMost(maxCells)},
		{"n3iwfs", listOf(&c.N3IWFs, n3iwfForm).atMost(maxCells)},
		{"handover", handoverForm(&c.Handover)},
		{"core", mapping{keys: []key{
			{"outside", flag(&c.Core.Outside)},
			{"amfs", listOf(&c.Core.AMFs, peerForm).atMost(maxPeers)},
			{"mmes", listOf(&c.Core.MMEs, peerForm).atMost(maxPeers)},
			{"name", word(&c.Core.Name, "1 to 64 printable characters", isNetworkName)},
			{"plmns", listOf(&c.Core.PLMNs, plmn).notEmpty().atMost(maxPLMNs)},
			{"amf", amfForm(&c.Core.AMF)},
			{"mme", mmeForm(&c.Core.MME)},
			{"upf", mapping{keys: []key{{"address", ownAddressForm(&c.Core.UPF.Address)}, {"advertise", hostForm(&c.Core.UPF.Advertise)}}}},
			{"ims", mapping{keys: []key{{"routes", listOf(&c.Core.IMS.Routes, routeForm)}}}},
			{"n26", optionalBoolean(&c.Core.N26)},
			{"n3_mtu", number(&c.Core.N3MTU, 576, math.MaxUint16)},
		}}},
		{"sctp", mapping{keys: []key{
			{"mode", oneOf(&c.SCTP.Mode, "auto, kernel, raw or udp", SCTPAuto, SCTPKernel, SCTPRaw, SCTPUDP)},
			{"udp_port", portForm(&c.SCTP.UDPPort)},
		}}},
		{"networks", listOf(&c.Networks, networkForm).atMost(maxNetworks)},
		{"security", mapping{keys: []key{
			{"ciphering", cipheringForm(&c.Security.Ciphering)},
			{"integrity", integrityForm(&c.Security.Integrity)},
			{"keys", listOf(&c.Security.Keys, homeKeyForm).atMost(math.MaxUint8)},
		}}},
		{"ues", listOf(&c.UEs, func(u *UE) form { return ueForm(u, plmn(&u.PLMN)) }).atMost(maxEntries)},
		{"subscribers", listOf(&c.Subscribers, subscriberForm).atMost(maxEntries)},
		{"timers", timersForm{&c.Timers}},
		{"triggers", triggersForm(&c.Triggers)},
	}}
}

func versionForm(v *int) form {
	return number(v, version, version).wanting("1, the only version of the config that this cellrig reads")
}

// plmnForm takes a missing MCC or MNC from the top-level PLMN.
func plmnForm(p, top *ident.PLMN) form {
	start := cmp.Or(*p, *top, defaultPLMN)
	mcc, mnc := start.MCC(), start.MNC()
	return mapping{absent: p.IsZero(), keys: []key{
		{"mcc", mccForm(&mcc)},
		{"mnc", mncForm(&mnc)},
	}, finish: func() string {
		*p = ident.MustPLMN(mcc, mnc)
		return ""
	}}
}

func mccForm(v *string) form { return decimalDigits(v, 3, 3, `three digits, such as "001"`) }
func mncForm(v *string) form { return decimalDigits(v, 2, 3, `two or three digits, such as "01"`) }

func slicesForm(v *[]ident.SNSSAI) list { return listOf(v, sliceForm).atMost(maxSlices) }

func sliceForm(s *ident.SNSSAI) form {
	sst := s.SST()
	var sd *uint32
	if value, ok := s.SD(); ok {
		sd = &value
	}
	return mapping{keys: []key{
		{"sst", number(&sst, 0, math.MaxUint8)},
		{"sd", optionalOf(&sd, func(v *uint32) form { return hexNumber(v, 6, "010203") })},
	}, start: func() { sst = defaultSST }, finish: func() string {
		if *s = ident.Slice(sst); sd != nil {
			*s = s.WithSD(*sd)
		}
		return ""
	}}
}

func cellForm(c *Cell, plmn form) form {
	return mapping{keys: []key{
		{"name", nameForm(&c.Name)},
		{"rat", oneOf(&c.RAT, "nr, eutra or wlan", NR, EUTRA, WLAN)},
		{"plmn", plmn},
		{"tac", number(&c.TAC, 1, 1<<24-1)},
		{"gnb", nameForm(&c.GNB)},
		{"enb", nameForm(&c.ENB)},
		{"n3iwf", nameForm(&c.N3IWF)},
		{"id", optionalOf(&c.ID, func(v *uint16) form { return number(v, 0, int64(gnbKind.maxCells)) })},
		{"frequency", number(&c.Frequency, 1, maxNRARFCN).wanting("a channel number (ARFCN) from 1 to 3279165")},
		{"pci", optionalOf(&c.PCI, func(v *mobility.PCI) form { return number(v, 0, int64(rats[NR].pcis-1)) })},
		{"level", number(&c.Level, -156, -1).wanting("a whole number of dBm from -156 to -1")},
		{"off", boolean(&c.Off)},
		{"barred", boolean(&c.Barred)},
		{"delay", duration(&c.Delay, 0, time.Minute, "5ms")},
		{"loss", fraction(&c.Loss)},
		{"eab", optionalOf(&c.EAB, eabForm)},
		{"voice", boolean(&c.Voice)},
		{"fallback", oneOf(&c.Fallback, "redirect or handover", FallbackRedirect, FallbackHandover)},
	}}
}

func handoverForm(h *Handover) form {
	return mapping{keys: []key{
		{"route", oneOf(&h.Route, "direct or core", HandoverDirect, HandoverViaCore)},
		{"automatic", optionalBoolean(&h.Automatic)},
		{"offset", optionalOf(&h.Offset, func(v *int) form { return number(v, -15, 15) })},
		{"hysteresis", optionalOf(&h.Hysteresis, func(v *int) form { return number(v, 0, 15) })},
		{"time_to_trigger", optionalOf(&h.TimeToTrigger, func(v *time.Duration) form {
			all := mobility.TimesToTrigger()
			return duration(v, 0, slices.Max(all), "").wanting(carriedBy("RRC", all)).only(func() bool { return slices.Contains(all, *v) })
		})},
		{"threshold", number(&h.Threshold, -140, -44).wanting("a whole number of dBm from -140 to -44")},
	}}
}

func eabForm(e *EAB) form {
	return mapping{keys: []key{
		{"classes", listOf(&e.Classes, accessClassForm)},
		{"category", oneOf(&e.Category, "a, b or c", EABAll, EABRoaming, EABNotPreferred)},
	}}
}

func accessClassForm(c *AccessClass) form { return number(c, 0, maxAccessClass) }

func gnbForm(g *GNB) form {
	return mapping{keys: []key{
		{"name", nameForm(&g.Name)},
		{"id", number(&g.ID.Value, 1, math.MaxUint32)},
		{"id_length", number(&g.ID.Bits, minGNBIDBits, 32)},
		{"slices", slicesForm(&g.Slices).notEmpty()},
		{"address", ownAddressForm(&g.Address)},
		{"user_address", ownAddressForm(&g.UserAddress)},
		{"advertise", hostForm(&g.Advertise)},
		{"max_connections", number(&g.MaxConnections, 0, math.MaxInt32)},
	}}
}

func enbForm(e *ENB) form {
	return mapping{keys: []key{
		{"name", nameForm(&e.Name)},
		{"id", number(&e.ID.Value, 1, 1<<enbIDBits-1)},
		{"address", ownAddressForm(&e.Address)},
		{"user_address", ownAddressForm(&e.UserAddress)},
		{"advertise", hostForm(&e.Advertise)},
		{"max_connections", number(&e.MaxConnections, 0, math.MaxInt32)},
		{"extended_wait", backOff(&e.ExtendedWait, time.Second, maxExtendedWait)},
		{"fast_return", optionalBoolean(&e.FastReturn)},
	}}
}

func n3iwfForm(n *N3IWF) form {
	return mapping{keys: []key{
		{"name", nameForm(&n.Name)},
		{"id", number(&n.ID, 1, math.MaxUint16)},
		{"slices", slicesForm(&n.Slices).notEmpty()},
		{"address", ownAddressForm(&n.Address)},
		{"user_address", ownAddressForm(&n.UserAddress)},
		{"advertise", hostForm(&n.Advertise)},
		{"max_connections", number(&n.MaxConnections, 0, math.MaxInt32)},
		{"certificate", pemForm(&n.Certificate, "CERTIFICATE")},
		{"key", pemForm(&n.Key, "PRIVATE KEY")},
		{"ciphers", listOf(&n.Ciphers, func(c *Cipher) form { return oneOf(c, "aes-gcm or aes-cbc", CipherAESGCM, CipherAESCBC) }).notEmpty()},
		{"groups", listOf(&n.Groups, func(g *Group) form { return oneOf(g, "curve25519 or modp2048", GroupCurve25519, GroupMODP2048) }).notEmpty()},
	}}
}

func peerForm(p *Peer) form {
	return mapping{bare: true, keys: []key{{"address", hostForm(&p.Address)}, {"port", portForm(&p.Port)}}}
}

func portForm(v *uint16) form { return number(v, 1, math.MaxUint16) }

type triggerKey struct {
	name  string
	words *[]string
}

func triggerKeys(t *Triggers) []triggerKey {
	return []triggerKey{
		{"switch_on", &t.SwitchOn}, {"switch_off", &t.SwitchOff}, {"connect", &t.Connect},
		{"ping", &t.Ping}, {"idle", &t.Idle}, {"downlink", &t.Downlink},
	}
}

func triggersForm(t *Triggers) form {
	return mapping{keys: collect(triggerKeys(t), func(k triggerKey) key { return key{k.name, listOf(k.words, argumentForm)} })}
}

// isNetworkName keeps to what UCS2 can spell (TS 24.008 §10.5.3.5a).
func isNetworkName(text string) bool {
	if n := utf8.RuneCountInString(text); n < 1 || n > 64 || text[0] == ' ' || text[len(text)-1] == ' ' {
		return false
	}
	return !slices.ContainsFunc([]rune(text), func(c rune) bool { return !unicode.IsPrint(c) || c > math.MaxUint16 })
}

func amfForm(a *AMF) form {
	id := cmp.Or(a.ID, defaultAMFID)
	return mapping{keys: []key{
		{"region", number(&id.Region, 0, 1<<8-1)},
		{"set", number(&id.Set, 0, 1<<10-1)},
		{"pointer", number(&id.Pointer, 0, 1<<6-1)},
		{"address", ownAddressForm(&a.Address)},
		{"listen", boolean(&a.Listen)},
		{"port", portForm(&a.Port)},
	}, finish: func() string {
		if a.ID = id; id == (ident.AMFID{}) {
			return "region, set and pointer are all 0; make one of them another number"
		}
		return ""
	}}
}

// mmeForm leaves the ID zero if neither part is given, so that its default can step over the AMF's.
func mmeForm(m *MME) form {
	var group *uint16
	var code *uint8
	if m.ID != (ident.MMEID{}) {
		group, code = new(m.ID.Group), new(m.ID.Code)
	}
	return mapping{keys: []key{
		{"group", optionalOf(&group, func(v *uint16) form { return number(v, 0, math.MaxUint16) })},
		{"code", optionalOf(&code, func(v *uint8) form { return number(v, 0, math.MaxUint8) })},
		{"address", ownAddressForm(&m.Address)},
		{"listen", boolean(&m.Listen)},
		{"port", portForm(&m.Port)},
		{"extended_service_request", optionalBoolean(&m.ExtendedServiceRequest)},
		{"congestion", backOff(&m.Congestion, minBackOff, maxT3346)},
	}, finish: func() string {
		if group == nil && code == nil {
			return ""
		}
		m.ID = ident.MMEID{Group: *cmp.Or(group, &defaultMMEID.Group), Code: *cmp.Or(code, &defaultMMEID.Code)}
		if m.ID == (ident.MMEID{}) {
			return "group and code are both 0; make one of them another number"
		}
		return ""
	}}
}

func routeForm(r *Route) form {
	return mapping{keys: []key{{"number", telephoneForm(&r.Number)}, {"address", addressPortForm(&r.Address)}}}
}

func telephoneForm(v *string) form {
	return decimalDigits(v, 3, maxNumberDigits, `3 to 15 digits with no + or spaces, such as "5550000001"`)
}

func networkForm(n *Network) form {
	return mapping{keys: []key{
		{"name", dnnForm(&n.Name)},
		{"ipv4", poolForm(&n.IPv4, 32, 30, "an IPv4 prefix of /30 or shorter with no host bits, such as 10.45.0.0/16")},
		{"ipv6", poolForm(&n.IPv6, 128, 63, "an IPv6 prefix shorter than /64 with no host bits, such as fd00:45::/48: each session gets a /64 of it")},
		{"slices", slicesForm(&n.Slices).notEmpty()},
		{"mtu", number(&n.MTU, 500, math.MaxUint16)},
		{"dns", listOf(&n.DNS, addressForm).atMost(8)},
		{"5qi", number(&n.Class, 1, math.MaxUint8)},
		{"qfi", number(&n.QFI, 1, 63)},
		{"ambr", mapping{keys: []key{{"uplink", bitRate(&n.AMBR.Uplink)}, {"downlink", bitRate(&n.AMBR.Downlink)}}}},
		{"emergency", boolean(&n.Emergency)},
		{"host", boolean(&n.Host)},
		{"congestion", backOff(&n.Congestion, minBackOff, maxT3396)},
		{"eps", optionalBoolean(&n.EPS)},
		{"ims", optionalBoolean(&n.IMS)},
	}}
}

func dnnForm(v *ident.DNN) form {
	return word(v, "a network name of up to 99 ASCII letters, digits, hyphens and dots, such as internet", func(text string) bool {
		_, err := ident.ParseDNN(text)
		return err == nil
	})
}

func cipheringForm(v *[]security.Ciphering) form {
	return listOf(v, func(c *security.Ciphering) form {
		return algorithm("NEA0, NEA1, NEA2 or NEA3", c.UnmarshalText, c.String())
	}).notEmpty()
}

func integrityForm(v *[]security.Integrity) form {
	return listOf(v, func(i *security.Integrity) form {
		return algorithm("NIA0, NIA1, NIA2 or NIA3", i.UnmarshalText, i.String())
	}).notEmpty()
}

func algorithm(want string, set func([]byte) error, name string) form {
	return scalar{want, func(text string) bool { return set([]byte(text)) == nil }, func() *node { return textOf(name) }}
}

func homeKeyForm(k *security.HomeKey) form {
	return mapping{keys: []key{
		{"id", number(&k.ID, 1, math.MaxUint8)},
		{"scheme", oneOf(&k.Scheme, "A or B", ident.SchemeProfileA, ident.SchemeProfileB)},
		{"private_key", octets(&k.Key, "64 hex digits", 32)},
	}}
}

func imsiForm(v *ident.IMSI) scalar {
	return decimalDigits(v, 6, 15, `6 to 15 digits, such as "001010000000001"`)
}

func sqnForm(v *security.SQN) form { return hexNumber(v, 12, "000000000020") }

func ueForm(u *UE, plmn form) form {
	return mapping{keys: []key{
		{"name", nameForm(&u.Name)},
		{"count", number(&u.Count, 1, maxCount)},
		{"imsi", imsiForm(&u.IMSI)},
		{"plmn", plmn},
		{"k", keyForm(&u.K, &u.ZeroK)},
		{"opc", keyForm(&u.OPc, &u.ZeroOPc)},
		{"op", optionalOf(&u.OP, opForm)},
		{"sqn", sqnForm(&u.SQN)},
		{"imeisv", decimalDigits(&u.IMEISV, 16, 16, "16 digits")},
		{"slices", slicesForm(&u.Slices).atMost(maxRequestedSlices)},
		{"access_class", optionalOf(&u.AccessClass, accessClassForm)},
		{"access_identities", listOf(&u.AccessIdentities, accessIdentityForm)},
		{"suci", mapping{keys: []key{
			{"scheme", oneOf(&u.SUCI.Scheme, "null, A or B", ident.SchemeNull, ident.SchemeProfileA, ident.SchemeProfileB)},
			{"key_id", number(&u.SUCI.KeyID, 1, math.MaxUint8)},
			{"public_key", publicKeyForm(&u.SUCI.PublicKey)},
			{"routing_indicator", routingIndicatorForm(&u.SUCI.RoutingIndicator)},
		}}},
		{"ciphering", cipheringForm(&u.Ciphering)},
		{"integrity", integrityForm(&u.Integrity)},
		{"cells", listOf(&u.Cells, nameForm)},
		{"off", boolean(&u.Off)},
		{"keep_native_keys", boolean(&u.KeepNativeKeys)},
		{"eager_update", boolean(&u.EagerUpdate)},
		{"sessions", listOf(&u.Sessions, sessionForm).atMost(int(ident.MaxPSI))},
		{"nas_config", mapping{keys: []key{
			{"service_96", optionalBoolean(&u.NASConfig.Service96)},
			{"low_priority", boolean(&u.NASConfig.LowPriority)},
			{"override_low_priority", boolean(&u.NASConfig.OverrideLowPriority)},
			{"extended_access_barring", boolean(&u.NASConfig.EAB)},
			{"override_extended_access_barring", boolean(&u.NASConfig.OverrideEAB)},
		}}},
		{"ims", mapping{keys: []key{
			{"off", boolean(&u.IMS.Off)},
			{"auto_answer", boolean(&u.IMS.AutoAnswer)},
			{"reregister", boolean(&u.IMS.Reregister)},
		}}},
	}}
}

func publicKeyForm(v *[]byte) form {
	return octets(v, "64 hex digits for scheme A, or 66 or 130 for scheme B", 32, 33, 65)
}

func routingIndicatorForm(v *string) form { return decimalDigits(v, 1, 4, "one to four digits") }

func accessIdentityForm(v *AccessIdentity) form {
	return number(v, 1, 15).wanting("1, 2, or 11 to 15").only(func() bool { return *v <= 2 || *v >= 11 })
}

func sessionForm(s *Session) form {
	return mapping{keys: []key{
		{"network", dnnForm(&s.Network)},
		{"type", oneOf(&s.Type, "ipv4, ipv6 or ipv4v6", ident.IPv4, ident.IPv6, ident.IPv4v6)},
		{"slice", optionalOf(&s.Slice, sliceForm)},
		{"access", oneOf(&s.Access, "3gpp or wlan", Access3GPP, AccessWLAN)},
		{"emergency", boolean(&s.Emergency)},
		{"normal_priority", boolean(&s.NormalPriority)},
	}}
}

func subscriberForm(s *Subscriber) form {
	return mapping{keys: []key{
		{"imsi", imsiForm(&s.IMSI)},
		{"count", number(&s.Count, 1, maxCount)},
		{"k", keyForm(&s.K, &s.ZeroK)},
		{"opc", keyForm(&s.OPc, &s.ZeroOPc)},
		{"op", optionalOf(&s.OP, opForm)},
		{"sqn", sqnForm(&s.SQN)},
		{"amf", optionalOf(&s.AMF, func(v *uint16) form { return hexNumber(v, 4, "8000") })},
		{"method", oneOf(&s.Method, "5g-aka or eap-aka-prime", Method5GAKA, MethodEAPAKAPrime)},
		{"slices", slicesForm(&s.Slices)},
		{"default_slices", slicesForm(&s.DefaultSlices)},
		{"networks", listOf(&s.Networks, dnnForm)},
		{"number", telephoneForm(&s.Number)},
	}}
}
