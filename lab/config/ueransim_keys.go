package config

import (
	"math"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// This file is the table of the keys in UERANSIM's files. docs/ueransim.md follows it.

// ueransimGNB is what one gnb.yaml says.
type ueransimGNB struct {
	root     *node
	mcc, mnc string
	nci      int64
	tac      ident.TAC
	link     string
	amfs     []Peer
	GNB
}

// ueransimUE is what one ue.yaml says.
type ueransimUE struct {
	root              *node
	mcc, mnc          string
	op                security.Key128
	opType, imei      string
	scheme            int
	search            []string
	fallbackSlices    []ident.SNSSAI
	sessions          []ueransimSession
	identities        [16]bool
	cipher, integrate [4]bool
	UE
}

type ueransimSession struct {
	kind string
	Session
}

// Each list has keys that only that kind of file has.
var (
	ueransimGNBMarks = []string{"nci", "idLength", "linkIp", "ngapIp", "gtpIp", "amfConfigs"}
	ueransimUEMarks  = []string{"supi", "opType", "gnbSearchList", "configured-nssai", "default-nssai"}
)

func (g *ueransimGNB) form() form {
	return foreignMapping([]key{
		{"mcc", mccForm(&g.mcc)},
		{"mnc", mncForm(&g.mnc)},
		{"nci", number(&g.nci, 0, 1<<nciBits-1).wanting("a cell identity of 36 bits, such as 0x000000010")},
		{"idLength", number(&g.ID.Bits, minGNBIDBits, 32)},
		{"tac", number(&g.tac, 1, 1<<24-1)},
		{"ngapIp", ownAddressForm(&g.Address)},
		{"gtpIp", ownAddressForm(&g.UserAddress)},
		{"amfConfigs", listOf(&g.amfs, func(p *Peer) form {
			return foreignMapping([]key{{"address", hostForm(&p.Address)}}, key{"port", portForm(&p.Port)})
		}).atMost(maxPeers)},
		{"slices", ueransimSlices(&g.Slices)},
	},
		key{"linkIp", argumentForm(&g.link)},
		key{"gtpAdvertiseIp", hostForm(&g.Advertise)},
		key{"ignoreStreamIds", noEffect{reason: "a message is taken on whichever SCTP stream it comes"}},
		key{"cellAccessType", noEffect{reason: "every cell is terrestrial NR"}},
	)
}

func (u *ueransimUE) form() form {
	ownTUN := noEffect{reason: "cellrig sets up the UE's interface and namespace itself; see `cellrig exec`"}
	return foreignMapping([]key{
		{"supi", textual(&u.IMSI, `imsi- and 6 to 15 digits, such as "imsi-001010000000001"`, parseSUPI, func(v ident.IMSI) string { return "imsi-" + string(v) })},
		{"mcc", mccForm(&u.mcc)},
		{"mnc", mncForm(&u.mnc)},
		{"key", keyForm(&u.K, &u.ZeroK)},
		{"op", opForm(&u.op)},
		{"opType", oneOf(&u.opType, "OP or OPC", "OP", "OPC")},
	},
		key{"amf", noEffect{hexNumber(new(uint16), 4, "8000"), "the USIM takes the field from each challenge"}},
		key{"imei", decimalDigits(&u.imei, 15, 15, "15 digits")},
		key{"imeiSv", decimalDigits(&u.IMEISV, 16, 16, "16 digits")},
		key{"protectionScheme", number(&u.scheme, 0, 2).wanting("0 for the null scheme, 1 for profile A or 2 for profile B")},
		key{"homeNetworkPublicKey", publicKeyForm(&u.SUCI.PublicKey)},
		key{"homeNetworkPublicKeyId", number(&u.SUCI.KeyID, 0, math.MaxUint8)},
		key{"routingIndicator", routingIndicatorForm(&u.SUCI.RoutingIndicator)},
		key{"gnbSearchList", listOf(&u.search, argumentForm)},
		key{"uacAic", foreignMapping(nil, key{"mps", boolean(&u.identities[1])}, key{"mcs", boolean(&u.identities[2])})},
		key{"uacAcc", foreignMapping(nil,
			key{"normalClass", optionalOf(&u.AccessClass, accessClassForm)},
			key{"class11", boolean(&u.identities[11])}, key{"class12", boolean(&u.identities[12])}, key{"class13", boolean(&u.identities[13])},
			key{"class14", boolean(&u.identities[14])}, key{"class15", boolean(&u.identities[15])},
		)},
		key{"sessions", listOf(&u.sessions, ueransimSessionForm).atMost(int(ident.MaxPSI))},
		key{"configured-nssai", ueransimSlices(&u.Slices)},
		key{"default-nssai", ueransimSlices(&u.fallbackSlices)},
		key{"integrity", ueransimAlgorithms("IA", &u.integrate)},
		key{"ciphering", ueransimAlgorithms("EA", &u.cipher)},
		key{"integrityMaxRate", noEffect{reason: "the user plane has no integrity protection"}},
		key{"tunName", ownTUN}, key{"tunNetmask", ownTUN}, key{"useNamespace", ownTUN}, key{"nsNamePrefix", ownTUN},
	)
}

func parseSUPI(text string) (ident.IMSI, bool) {
	rest, ok := strings.CutPrefix(text, "imsi-")
	return ident.IMSI(rest), ok && imsiForm(new(ident.IMSI)).parse(rest)
}

func ueransimSessionForm(s *ueransimSession) form {
	return foreignMapping(
		[]key{{"type", oneOf(&s.kind, "IPv4, IPv6, IPv4v6, Ethernet or Unstructured", "IPv4", "IPv6", "IPv4v6", "Ethernet", "Unstructured")}},
		key{"apn", dnnForm(&s.Network)},
		key{"slice", optionalOf(&s.Slice, ueransimSlice)},
	)
}

func ueransimAlgorithms(stem string, supported *[4]bool) form {
	m := foreignMapping(nil, key{stem + "1", boolean(&supported[1])}, key{stem + "2", boolean(&supported[2])}, key{stem + "3", boolean(&supported[3])})
	m.start = func() { supported[0] = true } // UERANSIM always offers the null algorithms
	return m
}

func ueransimSlices(v *[]ident.SNSSAI) form { return listOf(v, ueransimSlice).atMost(maxSlices) }

// ueransimSlice differs from sliceForm in sd, which to UERANSIM is a number like any other: decimal unless after 0x.
func ueransimSlice(s *ident.SNSSAI) form {
	const noSD = 1<<24 - 1
	sst, sd := uint8(0), uint32(noSD)
	m := foreignMapping([]key{{"sst", number(&sst, 0, math.MaxUint8)}},
		key{"sd", number(&sd, 0, noSD).wanting("a number of 24 bits: decimal, or hex after 0x, such as 0x010203")})
	m.finish = func() string {
		*s = ident.Slice(sst).WithSD(sd)
		return ""
	}
	return m
}

// foreign is the form of a mapping in another program's file. That program passes over the keys that it does not know,
// so they earn only a warning.
type foreign struct {
	mapping
	required []key
}

func foreignMapping(required []key, optional ...key) foreign {
	return foreign{mapping{keys: slices.Concat(required, optional)}, required}
}

func (f foreign) read(r *report, at path, n *node) {
	if n.kind == mappingNode {
		known, names := *n, f.names()
		known.children = nil
		for _, c := range n.children {
			if slices.Contains(names, c.name) {
				known.children = append(known.children, c)
			} else if len(r.warnings) < maxErrors {
				r.warn(c.position, at, "unknown key "+shownKey(c.name)+` has no effect; the nearest known key is "`+nearest(c.name, names)+`"`)
			}
		}
		for _, k := range f.required {
			if c := n.child(k.name); c.unset() {
				r.add(n.locate(path(k.name)), at.key(k.name), "is missing, and has no default in UERANSIM's files; fill it in")
			} else if c.kind == listNode && len(c.children) == 0 {
				r.add(c.position, at.key(k.name), "is empty; list at least one")
			}
		}
		n = &known
	}
	f.mapping.read(r, at, n)
}

// noEffect is the form of a key that means nothing to cellrig. If it has a form within, the value must still fit that.
type noEffect struct {
	form
	reason string
}

func (e noEffect) read(r *report, at path, n *node) {
	if e.form != nil {
		e.form.read(r, at, n)
	}
	r.warn(n.position, at, "has no effect: "+e.reason)
}
