package config

import (
	"cmp"
	"crypto/ecdh"
	"crypto/elliptic"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

// The keys of test set 1 in TS 35.208.
var (
	defaultK, _   = parseKey("465b5ce8b199b49faa5f0a2ee238a6bc")
	defaultOPc, _ = parseKey("cd63cb71954a9f4e48a5994e37a02baf")
)

// reservedNames stand where a UE's name does in `exec dn`, `ctl status` and `ctl cell`.
var reservedNames = []string{"dn", "status", "cell"}

const (
	ueStem     = "ue"
	imsiDigits = 15
	// defaultAMFField has the separation bit set, as 5G and EPS require (TS 33.102 Annex H).
	defaultAMFField uint16 = 0x8000
)

func (r *resolver) ues() {
	if r.UEs == nil {
		if r.UEs = []UE{{}}; r.listens() {
			r.UEs = []UE{}
		}
	}
	names, imsis := r.freeNames(ueStem, r.stations), imsiAllocator{}
	for i := range r.UEs {
		u := &r.UEs[i]
		u.Count = max(u.Count, 1)
		imsis.reserve(u.IMSI, u.Count)
	}
	cells := collect(r.Cells, func(c Cell) string { return c.Name })
	ratOf, homes := map[string]RAT{}, map[string]ident.PLMN{}
	for _, p := range slices.Concat(collect(r.Cells, func(c Cell) ident.PLMN { return c.PLMN }), r.Core.PLMNs) {
		homes[imsiPrefix(p)] = p
	}
	for _, c := range r.Cells {
		ratOf[c.Name] = c.RAT
	}
	publicKeys, integrity := map[uint8][]byte{}, r.defaultIntegrity()
	ordinal := uint64(1)
	for i := range r.UEs {
		u, at := &r.UEs[i], path("ues").item(i)
		if u.Name == "" {
			u.Name = names.takeName(ueStem, ordinal, u.Count)
		}
		if u.IMSI == "" {
			u.PLMN = cmp.Or(u.PLMN, r.PLMN)
			u.IMSI = imsis.take(u.PLMN, ordinal, u.Count)
		} else if u.PLMN.IsZero() {
			u.PLMN = r.homeOf(u.IMSI, homes)
		}
		ordinal += uint64(u.Count)
		r.identities(at, u)
		r.credentials(at, &u.K, &u.OPc, &u.OP, u.ZeroK, u.ZeroOPc)
		r.suci(at.key("suci"), &u.SUCI, publicKeys)
		fill(r, at.key("slices"), &u.Slices, nil)
		fill(r, at.key("access_identities"), &u.AccessIdentities, nil)
		fill(r, at.key("ciphering"), &u.Ciphering, []security.Ciphering{security.NEA0, security.NEA1, security.NEA2, security.NEA3})
		fill(r, at.key("integrity"), &u.Integrity, integrity)
		for j, name := range u.Cells {
			if ratOf[name] == "" {
				r.unknownName(at.key("cells").item(j), name, "cells", cells)
			}
		}
		fill(r, at.key("cells"), &u.Cells, cells)
		r.sessions(at, u, ratOf)
		u.NASConfig.Service96 = cmp.Or(u.NASConfig.Service96, new(true))
	}
	r.distinctIMSIs("ues", collect(r.UEs, func(u UE) Subscriber { return Subscriber{IMSI: u.IMSI, Count: u.Count} }))
}

// defaultIntegrity is what a UE supports unless it says. NIA0 protects nothing and is meant for unauthenticated
// emergency sessions (TS 33.501 §5.2.3), so a UE has it only where the network's preference asks for it.
func (r *resolver) defaultIntegrity() []security.Integrity {
	if slices.Contains(r.Security.Integrity, security.NIA0) {
		return []security.Integrity{security.NIA0, security.NIA1, security.NIA2, security.NIA3}
	}
	return []security.Integrity{security.NIA1, security.NIA2, security.NIA3}
}

func imsiPrefix(p ident.PLMN) string { return p.MCC() + p.MNC() }

// homeOf settles what an IMSI alone does not say: whether its MNC has two digits or three.
func (r *resolver) homeOf(imsi ident.IMSI, configured map[string]ident.PLMN) ident.PLMN {
	if _, ok := imsi.MSIN(r.PLMN); ok {
		return r.PLMN
	}
	s := string(imsi)
	return cmp.Or(configured[s[:6]], configured[s[:5]], ident.MustPLMN(s[:3], s[3:5]))
}

func (r *resolver) identities(at path, u *UE) {
	_, number := splitName(u.Name)
	if slices.Contains(reservedNames, u.Name) && u.Count == 1 {
		r.fail(at.key("name"), fmt.Sprintf("%q is reserved for the command line; choose another", u.Name))
	} else if u.Count > 1 && len(number) > maxNumberDigits {
		r.fail(at.key("name"), fmt.Sprintf("ends in too long a number to count from; use at most %d digits", maxNumberDigits))
	}
	last := u.IMSIAt(u.Count - 1)
	if msin, ok := u.IMSI.MSIN(u.PLMN); (!ok || msin == "") && !r.failed(at.key("plmn")) {
		r.fail(at.key("imsi"), fmt.Sprintf("must be the digits of the UE's plmn, %v, and then an MSIN; change one of the two", u.PLMN))
	} else if _, stays := last.MSIN(u.PLMN); ok && (!stays || len(last) != len(u.IMSI)) {
		r.fail(at.key("count"), fmt.Sprintf("runs past the last IMSI of PLMN %v; lower it, or start at a lower imsi", u.PLMN))
	}
	if u.IMEISV == "" {
		// A type allocation code that starts with 00 is one for tests.
		padded := strings.Repeat("0", imsiDigits) + string(u.IMSI)
		u.IMEISV = ident.IMEISV("00" + padded[len(padded)-12:] + "01")
	}
	if len(u.IMEISVAt(u.Count-1)) != len(u.IMEISV) {
		r.fail(at.key("imeisv"), "leaves too few serial numbers for the count; start at a lower one")
	}
}

func (r *resolver) credentials(at path, k, opc *security.Key128, op **security.Key128, zeroK, zeroOPc bool) {
	if !zeroK {
		*k = cmp.Or(*k, defaultK)
	}
	if *op != nil {
		if *opc != (security.Key128{}) || zeroOPc {
			r.fail(at.key("op"), "stands beside opc; give only one of the two")
		}
		*opc, *op = security.OPc(*k, **op), nil
	}
	if !zeroOPc {
		*opc = cmp.Or(*opc, defaultOPc)
	}
}

// suci keeps each public key that it derives in derived, by its ID.
func (r *resolver) suci(at path, s *SUCI, derived map[uint8][]byte) {
	s.RoutingIndicator = cmp.Or(s.RoutingIndicator, "0") // TS 23.003 §2.2B
	if s.Scheme == ident.SchemeNull {
		if s.KeyID != 0 || s.PublicKey != nil {
			r.fail(at.key("scheme"), "is null, which uses no key; set it to A or B, or remove key_id and public_key")
		}
		return
	}
	i := slices.IndexFunc(r.Security.Keys, func(k security.HomeKey) bool {
		return k.Scheme == s.Scheme && (s.KeyID == 0 || k.ID == s.KeyID)
	})
	if i >= 0 {
		s.KeyID = r.Security.Keys[i].ID
	}
	switch {
	case s.PublicKey != nil:
		if s.KeyID = cmp.Or(s.KeyID, 1); !isPublicKey(s.Scheme, s.PublicKey) {
			r.fail(at.key("public_key"), fmt.Sprintf("is not a public key of scheme %v: A takes 64 hex digits, and B a point of secp256r1 in 66 or 130", s.Scheme))
		}
	case i >= 0:
		if derived[s.KeyID] == nil {
			public, _ := security.PublicKey(r.Security.Keys[i]) // a bad key is reported where it stands
			derived[s.KeyID] = public.Key
		}
		s.PublicKey = slices.Clone(derived[s.KeyID])
	case r.failed("security.keys"):
	case s.KeyID != 0:
		r.fail(at, fmt.Sprintf("security.keys has no key of scheme %v with id %d; add one there, or give public_key", s.Scheme, s.KeyID))
	default:
		r.fail(at, fmt.Sprintf("security.keys has no key of scheme %v; add one there, or give public_key", s.Scheme))
	}
}

func isPublicKey(scheme ident.ProtectionScheme, key []byte) bool {
	if scheme == ident.SchemeProfileA {
		_, err := ecdh.X25519().NewPublicKey(key)
		return err == nil
	}
	if x, _ := elliptic.UnmarshalCompressed(elliptic.P256(), key); x != nil {
		return true
	}
	_, err := ecdh.P256().NewPublicKey(key)
	return err == nil
}

func (r *resolver) sessions(at path, u *UE, ratOf map[string]RAT) {
	isWLAN := func(cell string) bool { return ratOf[cell] == WLAN }
	hearsWLAN, access := slices.ContainsFunc(u.Cells, isWLAN), Access3GPP
	if hearsWLAN && !slices.ContainsFunc(u.Cells, func(cell string) bool { return !isWLAN(cell) }) {
		access = AccessWLAN
	}
	if u.Sessions == nil && r.Core.Outside {
		u.Sessions = []Session{{Network: internet}}
	}
	if u.Sessions == nil {
		u.Sessions = []Session{}
		for _, name := range []ident.DNN{internet, ims} {
			if n := r.network(name); n != nil {
				u.Sessions = append(u.Sessions, Session{Network: n.Name})
			}
		}
	}
	for i := range u.Sessions {
		s := &u.Sessions[i]
		// A request for an emergency session names no network (TS 24.501 §6.4.1.2).
		if s.Network == "" && !s.Emergency {
			if s.Network = internet; len(r.Networks) > 0 {
				s.Network = r.Networks[0].Name
			}
		}
		if n := r.network(s.Network); n != nil && !n.IPv4.IsValid() {
			s.Type = cmp.Or(s.Type, ident.IPv6)
		}
		s.Type = cmp.Or(s.Type, ident.IPv4)
		if s.Access = cmp.Or(s.Access, access); s.Access == AccessWLAN && !hearsWLAN && !r.failed("cells") && !r.failed(at.key("cells")) {
			r.fail(at.key("sessions").item(i).key("access"), fmt.Sprintf("is wlan, but %s can hear no cell of rat wlan; add one to cells, or remove access", u.Name))
		}
	}
}

func (r *resolver) distinctIMSIs(list path, ranges []Subscriber) {
	var spans []span
	for i, s := range ranges {
		spans = append(spans, numberedSpans("", string(s.IMSI), s.Count, i)...)
	}
	for c := range clashes(spans) {
		r.fail(list.item(c.later).key("imsi"), fmt.Sprintf("%0*d is already an IMSI in %s; choose another",
			len(ranges[c.later].IMSI), c.number, list.item(c.earlier)))
	}
}

func (r *resolver) subscribers() {
	given := r.Subscribers != nil
	if !given {
		r.Subscribers = collect(r.UEs, func(u UE) Subscriber {
			return Subscriber{IMSI: u.IMSI, Count: u.Count, K: u.K, OPc: u.OPc, ZeroK: u.ZeroK, ZeroOPc: u.ZeroOPc}
		})
		if len(r.UEs) == 0 && r.listens() {
			r.Subscribers = []Subscriber{{}}
		}
	}
	imsis := imsiAllocator{}
	for i := range r.Subscribers {
		s := &r.Subscribers[i]
		s.Count = max(s.Count, 1)
		imsis.reserve(s.IMSI, s.Count)
	}
	networks := collect(r.Networks, func(n Network) ident.DNN { return n.Name })
	ordinal := uint64(1)
	for i := range r.Subscribers {
		s, at := &r.Subscribers[i], path("subscribers").item(i)
		if s.IMSI == "" {
			s.IMSI = imsis.take(r.PLMN, ordinal, s.Count)
		}
		ordinal += uint64(s.Count)
		if given && len(s.IMSIAt(s.Count-1)) > min(len(s.IMSI), imsiDigits) {
			r.fail(at.key("count"), "runs past the last IMSI; lower it, or start at a lower imsi")
		}
		r.credentials(at, &s.K, &s.OPc, &s.OP, s.ZeroK, s.ZeroOPc)
		s.Method = cmp.Or(s.Method, Method5GAKA)
		s.AMF = cmp.Or(s.AMF, new(defaultAMFField))
		fill(r, at.key("networks"), &s.Networks, networks)
		fill(r, at.key("slices"), &s.Slices, r.Slices)
		fill(r, at.key("default_slices"), &s.DefaultSlices, s.Slices[:min(len(s.Slices), 1)])
		for j, slice := range s.DefaultSlices {
			if !slices.Contains(s.Slices, slice) && !r.failed(at.key("slices")) && !r.failed("slices") {
				r.fail(at.key("default_slices").item(j), fmt.Sprintf("slice %v is not among the subscriber's slices; add it there", slice))
			}
		}
	}
	if given {
		r.distinctIMSIs("subscribers", r.Subscribers)
	}
}

// imsiAllocator hands out IMSIs of full length, and counts apart for each PLMN. It is keyed by the PLMN's digits.
type imsiAllocator map[string]*allocator

func (a imsiAllocator) of(prefix string) *allocator {
	if a[prefix] == nil {
		a[prefix] = new(allocator)
	}
	return a[prefix]
}

func (a imsiAllocator) reserve(imsi ident.IMSI, count int) {
	if first, err := strconv.ParseUint(string(imsi), 10, 63); err == nil && len(imsi) == imsiDigits {
		a.of(string(imsi[:5])).reserve(first, count)
		a.of(string(imsi[:6])).reserve(first, count)
	}
}

func (a imsiAllocator) take(home ident.PLMN, msin uint64, count int) ident.IMSI {
	prefix := imsiPrefix(home)
	base, _ := strconv.ParseUint(prefix, 10, 63)
	first := a.of(prefix).take(base*powerOfTen(imsiDigits-len(prefix))+msin, count)
	return ident.IMSI(fmt.Sprintf("%0*d", imsiDigits, first))
}
