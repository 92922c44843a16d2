package config

import (
	"cmp"
	"fmt"

	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

const (
	defaultSST        = 1           // eMBB
	defaultMMEAddress = 127<<24 | 2 // 127.0.0.2
)

var (
	defaultPLMN  = ident.MustPLMN("001", "01")
	defaultAMFID = ident.AMFID{Region: 2, Set: 1}
	defaultMMEID = ident.MMEID{Group: 32769, Code: 1}
)

// resolver fills the defaults of a Config whose values are each valid, and checks them against one another.
type resolver struct {
	*Config
	report    *report
	root      *node
	misread   map[path]bool // the single values with a fault, and all that holds them
	inherited int
	stations  []station // the gNBs, eNBs and N3IWFs
}

func (r *resolver) resolve() {
	r.misread = map[path]bool{}
	for _, e := range r.report.errors {
		for at := range path(e.Key).around {
			r.misread[at] = true
		}
	}
	r.Version = version
	r.PLMN = cmp.Or(r.PLMN, defaultPLMN)
	fill(r, "slices", &r.Slices, []ident.SNSSAI{ident.Slice(defaultSST)})
	r.core()
	r.outside()
	r.cells()
	r.baseStations()
	r.handover()
	r.networks()
	r.routes()
	r.security()
	r.ues()
	r.distinctNames()
	r.subscribers()
	r.numbers()
	r.timers()
	r.triggers()
}

// failed reports whether the value at a path, or one within it, could not be read.
func (r *resolver) failed(at path) bool { return r.misread[at] }

// fail reports a problem, unless it merely follows from a value that could not be read.
func (r *resolver) fail(at path, problem string) {
	if !r.report.full() && !r.failed(at) {
		n, _ := r.root.find(at)
		r.report.add(n.position, cmp.Or(n.origin, at), problem)
	}
}

// maxInherited bounds the copies that defaults make, which grow as one list's length times another's.
const maxInherited = 1 << 24

// fill gives a nil list its own copy of the default, and checks that any other has nothing twice.
func fill[T comparable](r *resolver, at path, list *[]T, defaults []T) {
	if *list == nil {
		before := r.inherited
		if r.inherited += len(defaults); r.inherited > maxInherited {
			if before <= maxInherited {
				r.fail(at, fmt.Sprintf("takes a default that is too long for so many entries, past %d items in all; set it, or use count for a range", maxInherited))
			}
			defaults = nil
		}
		*list = append([]T{}, defaults...)
		return
	}
	seen := map[T]bool{}
	for i, v := range *list {
		if seen[v] && !r.failed(at) {
			r.fail(at.item(i), fmt.Sprintf("lists %v a second time; remove it", v))
		}
		seen[v] = true
	}
}

// owners finds the items of one list that share what must be each one's own.
type owners[T comparable] map[T]path

func (o owners[T]) claim(r *resolver, value T, item path, key string) {
	o.claimAs(r, value, item, key, key)
}

// claimAs is for a value that may stand under more than one key.
func (o owners[T]) claimAs(r *resolver, value T, item path, key, what string) {
	if first, taken := o[value]; taken {
		r.fail(item.key(key), fmt.Sprintf("%v is already the %s of %s; choose another", value, what, first))
	} else {
		o[value] = item
	}
}

func (r *resolver) core() {
	c := &r.Core
	c.Name = cmp.Or(c.Name, "cellrig")
	fill(r, "core.plmns", &c.PLMNs, []ident.PLMN{r.PLMN})
	c.AMF.ID = cmp.Or(c.AMF.ID, defaultAMFID)
	c.AMF.Address = cmp.Or(c.AMF.Address, "127.0.0.5")
	c.UPF.Address = cmp.Or(c.UPF.Address, "127.0.0.7")
	c.N3MTU = cmp.Or(c.N3MTU, 1500)
	c.N26 = cmp.Or(c.N26, new(true))
	r.mme(&c.MME)
}

func (r *resolver) mme(m *MME) {
	m.ExtendedServiceRequest = cmp.Or(m.ExtendedServiceRequest, new(true))
	// Each of the two tells by the ID in a GUTI whether to ask the other for the UE's context.
	switch mapped := (ident.GUAMI{AMF: r.Core.AMF.ID}).ToEPS().MME; {
	case m.ID == ident.MMEID{}:
		if m.ID = defaultMMEID; m.ID == mapped {
			m.ID.Code++
		}
	case m.ID == mapped && !r.failed("core.amf"):
		r.fail("core.mme", fmt.Sprintf("group %d and code %d are what the ID of core.amf maps to in EPS; choose another group or code", mapped.Group, mapped.Code))
	}
	if m.Address == "" {
		m.Address = r.freeAddresses().takeAddress(defaultMMEAddress)
	}
	// Both have GTPv2-C's port. A machine that serves outside stations may have but one address, so there N26 gets another.
	if !r.listens() {
		owners[Host]{r.Core.AMF.Address.folded(): "core.amf"}.claim(r, m.Address.folded(), "core.mme", "address")
	}
}

func (r *resolver) security() {
	s := &r.Security
	fill(r, "security.ciphering", &s.Ciphering, []security.Ciphering{security.NEA2})
	fill(r, "security.integrity", &s.Integrity, []security.Integrity{security.NIA2})
	if s.Keys == nil {
		s.Keys = []security.HomeKey{}
	}
	var free allocator
	for _, k := range s.Keys {
		free.reserve(uint64(k.ID), 1)
	}
	ids := owners[uint8]{}
	for i := range s.Keys {
		k, at := &s.Keys[i], path("security.keys").item(i)
		if k.ID == 0 {
			k.ID = uint8(free.take(1, 1))
		}
		ids.claim(r, k.ID, at, "id")
		k.Scheme = cmp.Or(k.Scheme, ident.SchemeProfileA)
		if k.Key == nil {
			r.fail(at, "has no private_key; give 64 hex digits, such as `openssl rand -hex 32` prints")
		} else if _, err := security.PublicKey(*k); err != nil {
			r.fail(at.key("private_key"), fmt.Sprintf("is not a private key of scheme %v; `openssl rand -hex 32` makes one", k.Scheme))
		}
	}
}

// unknownName reports a name that refers to nothing in a list.
func (r *resolver) unknownName(at path, name string, list path, known []string) {
	if r.report.full() || r.failed(list) {
		return
	}
	problem := fmt.Sprintf("%q is not in %s; add it there", name, list)
	if len(known) > 0 {
		problem += fmt.Sprintf(", or did you mean %q?", nearest(name, known))
	}
	r.fail(at, problem)
}

func collect[T, Part any](items []T, part func(T) Part) []Part {
	parts := make([]Part, len(items))
	for i, item := range items {
		parts[i] = part(item)
	}
	return parts
}
