package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// ueransim turns UERANSIM's files into one tree of cellrig's keys, for cellrig's own files to override.
type ueransim struct {
	*report
	gnbs []*ueransimGNB
	ues  []*ueransimUE
}

// take reads a file if it is one of UERANSIM's.
func (s *ueransim) take(root *node) bool {
	has := func(name string) bool { return root.child(name) != nil }
	switch {
	case slices.ContainsFunc(ueransimGNBMarks, has):
		g := &ueransimGNB{root: root}
		g.form().read(s.report, "", root)
		s.gnbs = append(s.gnbs, g)
	case slices.ContainsFunc(ueransimUEMarks, has):
		u := &ueransimUE{root: root}
		u.form().read(s.report, "", root)
		s.ues = append(s.ues, u)
	default:
		return false
	}
	return true
}

// tree needs files that were read without error.
func (s *ueransim) tree() *node {
	var c Config
	if len(s.gnbs)+len(s.ues) == 0 {
		return &node{kind: mappingNode}
	}
	var sources []source
	for i, g := range s.gnbs {
		sources = append(sources, s.addGNB(&c, i, g)...)
	}
	for i, u := range s.ues {
		sources = append(sources, s.addUE(&c, i, u)...)
	}
	root := configForm(&c).write()
	root.stamp(sources[0].file.position, "")
	for _, from := range sources {
		if n, ok := root.find(from.to); ok {
			n.stamp(from.file.locate(from.key), from.key)
		}
	}
	return root
}

// source says where a translated value came from, so that an error about it points there.
type source struct {
	to   path
	file *node
	key  path
}

func (n *node) stamp(at position, origin path) {
	n.position, n.origin = at, origin
	for _, c := range n.children {
		c.stamp(at, origin)
	}
}

// ignore warns of a key, if the file has it.
func (s *ueransim) ignore(file *node, key path, reason string) {
	if n, ok := file.find(key); ok && !n.unset() {
		s.warn(n.position, key, "has no effect: "+reason)
	}
}

const radioInProcess = "the radio lies inside this process, and needs no address"

func (s *ueransim) addGNB(c *Config, i int, g *ueransimGNB) []source {
	cellAt, gnbAt := path("cells").item(i), path("gnbs").item(i)
	sources := []source{
		{cellAt, g.root, ""}, {cellAt.key("tac"), g.root, "tac"}, {cellAt.key("id"), g.root, "nci"},
		{gnbAt, g.root, ""}, {gnbAt.key("id"), g.root, "nci"},
		{gnbAt.key("address"), g.root, "gtpIp"}, {gnbAt.key("user_address"), g.root, "gtpIp"},
	}
	cellBits := nciBits - g.ID.Bits
	if g.ID.Value = uint32(g.nci >> cellBits); g.ID.Value == 0 {
		s.add(g.root.locate("nci"), "nci", fmt.Sprintf("starts with a gNB ID of 0, which cellrig cannot take; with this idLength, use %#09x", g.nci|1<<cellBits))
	}
	cell := Cell{PLMN: ident.MustPLMN(g.mcc, g.mnc), TAC: g.tac, ID: new(uint16(g.nci & (1<<cellBits - 1)))}
	if g.UserAddress == g.Address {
		g.UserAddress = ""
	}
	g.Slices = distinct(g.Slices)
	if i == 0 {
		// At the top level, where a later file can change them without replacing the lists.
		c.PLMN, c.Slices, cell.PLMN, g.Slices = cell.PLMN, g.Slices, ident.PLMN{}, nil
	}
	if len(s.gnbs) > 1 {
		cell.Name, g.Name = ueransimCell(i), fmt.Sprint(gnbKind.stem, i+1)
		cell.GNB = g.Name
	} else {
		s.ignore(g.root, "linkIp", radioInProcess)
	}
	for j := range g.amfs {
		p := &g.amfs[j]
		if p.Port = cmp.Or(p.Port, ngapPort); !slices.Contains(c.Core.AMFs, *p) {
			sources = append(sources, source{path("core.amfs").item(len(c.Core.AMFs)), g.root, path("amfConfigs").item(j)})
			c.Core.AMFs = append(c.Core.AMFs, *p)
		}
	}
	if !slices.Equal(g.amfs, s.gnbs[0].amfs) {
		s.warn(g.root.locate("amfConfigs"), "amfConfigs", "differs from that of "+s.gnbs[0].root.file+", but every gNB joins the AMFs of all the files")
	}
	c.Cells, c.GNBs = append(c.Cells, cell), append(c.GNBs, g.GNB)
	return sources
}

func ueransimCell(i int) string { return fmt.Sprint(rats[NR].stem, i+1) }

func (s *ueransim) addUE(c *Config, i int, u *ueransimUE) []source {
	u.PLMN = ident.MustPLMN(u.mcc, u.mnc)
	c.PLMN = cmp.Or(c.PLMN, u.PLMN)
	if u.opType == "OP" {
		u.OP = &u.op
	} else {
		u.OPc, u.ZeroOPc = u.op, u.op == security.Key128{}
	}
	if u.IMEISV != "" {
		s.ignore(u.root, "imei", "the IMEI comes from imeiSv")
	} else if u.imei != "" {
		u.IMEISV = ident.IMEISV(u.imei[:imeiSerialEnd] + "00")
	}
	u.AccessIdentities = chosen[AccessIdentity](u.identities[:])
	u.Ciphering, u.Integrity = chosen[security.Ciphering](u.cipher[:]), chosen[security.Integrity](u.integrate[:])
	s.suci(u)
	s.requestedSlices(u)
	s.sessions(u)
	s.cells(u)
	c.UEs = append(c.UEs, u.UE)
	at := path("ues").item(i)
	return []source{{at, u.root, ""}, {at.key("imsi"), u.root, "supi"}, {at.key("suci.public_key"), u.root, "homeNetworkPublicKey"}}
}

func (s *ueransim) suci(u *ueransimUE) {
	u.SUCI.Scheme = []ident.ProtectionScheme{ident.SchemeNull, ident.SchemeProfileA, ident.SchemeProfileB}[u.scheme]
	switch {
	case u.SUCI.Scheme == ident.SchemeNull:
		for _, key := range []path{"homeNetworkPublicKey", "homeNetworkPublicKeyId"} {
			s.ignore(u.root, key, "the null scheme uses no key")
		}
		u.SUCI.KeyID, u.SUCI.PublicKey = 0, nil
	case u.SUCI.PublicKey == nil || u.SUCI.KeyID == 0:
		s.add(u.root.locate("protectionScheme"), "protectionScheme", "needs homeNetworkPublicKey, and a homeNetworkPublicKeyId from 1 to 255; give both, or set it to 0")
	}
}

// requestedSlices follows TS 24.501 §4.6.2.1.
func (s *ueransim) requestedSlices(u *ueransimUE) {
	from := path("configured-nssai")
	if len(u.Slices) > 0 {
		s.ignore(u.root, "default-nssai", "the UE requests configured-nssai")
	} else {
		u.Slices, from = u.fallbackSlices, "default-nssai"
	}
	if len(u.Slices) > maxRequestedSlices {
		s.ignore(u.root, from.item(maxRequestedSlices), "a UE requests only the first eight")
	}
	u.Slices = distinct(u.Slices[:min(len(u.Slices), maxRequestedSlices)])
}

func (s *ueransim) sessions(u *ueransimUE) {
	types := map[string]ident.SessionType{"IPv4": ident.IPv4, "IPv6": ident.IPv6, "IPv4v6": ident.IPv4v6}
	u.Sessions = []Session{}
	for i, session := range u.sessions {
		at := path("sessions").item(i)
		var isIP bool
		if session.Type, isIP = types[session.kind]; !isIP {
			s.ignore(u.root, at, "cellrig opens only sessions of IPv4, IPv6 or both")
			continue
		}
		if session.Network == "" {
			s.warn(u.root.locate(at), at, "has no apn, so the UE asks for the first of networks, internet by default")
		}
		u.Sessions = append(u.Sessions, session.Session)
	}
}

// cells lets a UE hear the gNBs whose linkIp it searches.
func (s *ueransim) cells(u *ueransimUE) {
	if len(s.gnbs) <= 1 {
		s.ignore(u.root, "gnbSearchList", radioInProcess)
		return
	}
	for i, g := range s.gnbs {
		if slices.ContainsFunc(u.search, func(link string) bool { return strings.EqualFold(link, g.link) }) {
			u.Cells = append(u.Cells, ueransimCell(i))
		}
	}
	if u.Cells == nil {
		s.ignore(u.root, "gnbSearchList", "it has the linkIp of none of the gNBs, so the UE hears them all")
	}
}

// overridden warns of each list that one of cellrig's own files replaces whole.
func (s *ueransim) overridden(translated, own *node) {
	for _, name := range []string{"cells", "gnbs", "ues"} {
		if was, is := translated.child(name), own.child(name); was != nil && is != nil && is.kind != blankNode {
			s.warn(is.position, path(name), "replaces the whole list that UERANSIM's files give, so their keys for it have no effect")
		}
	}
}

// chosen returns the indices of the flags that are set, or nil.
func chosen[T ~uint8](flags []bool) (indices []T) {
	for i, set := range flags {
		if set {
			indices = append(indices, T(i))
		}
	}
	return indices
}

func distinct[T comparable](list []T) (first []T) {
	for _, v := range list {
		if !slices.Contains(first, v) {
			first = append(first, v)
		}
	}
	return first
}
