package mme

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/s1ap"
)

// pdn is a PDN connection. The gateway owns its addresses and its policy.
type pdn struct {
	link.PDN // without its bearers
	context  link.SMContext
	asked    ident.SessionType // zero if it came from 5GS
	bearers  []*bearer         // the first is the default
	pti      naseps.PTI        // of the UE's request that is being served
	extended bool              // its options go in the extended IE (TS 24.301 §6.6.1.1)
}

// bearer is an EPS bearer context.
type bearer struct {
	link.Bearer
	active   bool // the UE has accepted it
	inRAN    bool // the eNB has been asked for it, on this connection
	downlink ident.Tunnel
}

// newPDN lists a connection before the gateway hears of it, so that an abort leaves none behind there.
func (u *ueContext) newPDN() *pdn {
	u.mme.lastContext++
	c := &pdn{context: u.mme.lastContext}
	u.pdns = append(u.pdns, c)
	return c
}

func (c *pdn) take(from link.PDN) {
	c.PDN, c.bearers = from, nil
	for _, b := range from.Bearers {
		c.bearers = append(c.bearers, &bearer{Bearer: b})
	}
	c.Bearers = nil
}

// options puts options in the IE that the connection uses. The plain one holds 251 octets.
func (c *pdn) options(all nasie.PCO) (plain, extended nasie.PCO) {
	if b, _ := all.Append(nil, nasie.FromNetwork); c.extended || len(b) > 251 {
		return nil, all
	}
	return all, nil
}

// bearers yields those that have a tunnel in the gateway.
func (u *ueContext) bearers() iter.Seq2[*pdn, *bearer] {
	return func(yield func(*pdn, *bearer) bool) {
		for _, c := range u.pdns {
			for _, b := range c.bearers {
				if !b.Uplink.IsZero() && !yield(c, b) {
					return
				}
			}
		}
	}
}

func (u *ueContext) find(ebi ident.EBI) (*pdn, *bearer) {
	for _, c := range u.pdns {
		if i := slices.IndexFunc(c.bearers, func(b *bearer) bool { return b.EBI == ebi }); i >= 0 {
			return c, c.bearers[i]
		}
	}
	return nil, nil
}

func (u *ueContext) bearer(ebi ident.EBI) *bearer {
	_, b := u.find(ebi)
	return b
}

func (u *ueContext) findPDN(match func(*pdn) bool) *pdn {
	if i := slices.IndexFunc(u.pdns, match); i >= 0 {
		return u.pdns[i]
	}
	return nil
}

func (u *ueContext) awaitsRAN() bool {
	for _, b := range u.bearers() {
		if b.inRAN && !b.carried() {
			return true
		}
	}
	return false
}

// freeEBI returns zero if there is none.
func (u *ueContext) freeEBI() ident.EBI {
	for ebi := ident.MinEBI; ebi <= ident.MaxEBI; ebi++ {
		if u.bearer(ebi) == nil {
			return ebi
		}
	}
	return 0
}

// bearerStatus returns the bearers that the UE has accepted, and those with the ones that it has only been offered.
func (u *ueContext) bearerStatus() (accepted, offered naseps.EBISet) {
	for _, b := range u.bearers() {
		if offered = offered.With(b.EBI); b.active {
			accepted = accepted.With(b.EBI)
		}
	}
	return accepted, offered
}

// refusedByENB tells the procedure that activates a bearer that the UE will not hear of it.
type refusedByENB s1ap.BearerCause

func (refusedByENB) MessageName() string { return "E-RAB failure" }

// onBearersSetUp takes the eNB's word on bearers. One that it could not have is lost (TS 24.301 §6.4.4.6).
func (u *ueContext) onBearersSetUp(done []s1ap.BearerTunnel, failed []s1ap.BearerCause) {
	var lost naseps.EBISet
	for _, f := range failed {
		if b := u.bearer(f.EBI); b != nil && b.inRAN {
			if b.inRAN = false; !u.conn.Deliver(refusedByENB(f)) {
				lost = lost.With(f.EBI)
			}
		}
	}
	u.loseBearers(lost)
	var changed []*pdn
	for _, end := range done {
		if c, b := u.find(end.EBI); b != nil && b.inRAN {
			if b.downlink = end.Downlink; b.active && !slices.Contains(changed, c) {
				changed = append(changed, c)
			}
		}
	}
	for _, c := range changed {
		u.modifyBearers(c, 0)
	}
}

// confirm takes the UE's acceptance of a bearer, which may come before or after the eNB's.
func (u *ueContext) confirm(c *pdn, b *bearer) {
	if b.active = true; !b.downlink.IsZero() {
		u.modifyBearers(c, 0)
	}
}

func (u *ueContext) modifyBearers(c *pdn, lost naseps.EBISet) {
	u.mme.gateway.Modify.Send(u.mme.node, u.UE, link.ModifyBearers{Context: c.context, Downlink: c.downlink(), Lost: lost})
}

// downlink returns the eNB's ends of the bearers that both it and the UE have.
func (c *pdn) downlink() (ends []link.BearerEnd) {
	for _, b := range c.bearers {
		if b.active && !b.downlink.IsZero() {
			ends = append(ends, link.BearerEnd{EBI: b.EBI, Tunnel: b.downlink})
		}
	}
	return ends
}

// loseBearers ends bearers with no word to the UE. A default bearer takes its PDN connection with it.
func (u *ueContext) loseBearers(lost naseps.EBISet) {
	for ebi := range lost.All() {
		switch c, b := u.find(ebi); {
		case b == nil:
		case b == c.bearers[0]:
			u.dropPDN(c)
		default:
			u.dropBearer(c, b)
			u.modifyBearers(c, naseps.EBISet(0).With(ebi))
		}
	}
}

func (u *ueContext) dropBearer(c *pdn, b *bearer) {
	u.releaseInRAN(nil, b)
	c.bearers = slices.DeleteFunc(c.bearers, func(other *bearer) bool { return other == b })
}

// dropPDN ends a connection in the MME, the eNB and the gateway.
func (u *ueContext) dropPDN(c *pdn) {
	if slices.Contains(u.pdns, c) {
		u.releaseInRAN(nil, c.bearers...)
		u.pdns = slices.DeleteFunc(u.pdns, func(other *pdn) bool { return other == c })
		u.mme.gateway.Delete.Send(u.mme.node, u.UE, link.DeleteSession{Context: c.context})
	}
}

// releaseInRAN has the eNB release those of the bearers that it has, and pass on a NAS message if there is one.
func (u *ueContext) releaseInRAN(nas []byte, bearers ...*bearer) {
	var items []s1ap.BearerCause
	for _, b := range bearers {
		if b.inRAN {
			b.inRAN, items = false, append(items, s1ap.BearerCause{EBI: b.EBI, Cause: s1ap.CauseNormalRelease})
		}
	}
	switch c := u.conn; {
	case c == nil || c.Releasing:
	case items == nil:
		c.sendNAS(nas)
	default:
		c.send(&s1ap.BearerReleaseCommand{Bearers: items, NAS: nas})
	}
}

func (u *ueContext) defaultAPN() ident.DNN {
	if len(u.subscription.Networks) == 0 {
		return ""
	}
	return u.subscription.Networks[0]
}

func (u *ueContext) apnOf(req *naseps.PDNConnectivityRequest) ident.DNN {
	return cmp.Or(req.APN, u.defaultAPN())
}
