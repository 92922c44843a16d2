package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// This file settles what lies outside the process, and how it is reached.

const (
	ngapPort    = 38412 // TS 38.412 §7
	s1apPort    = 36412 // TS 36.412 §7
	sctpUDPPort = 9899  // RFC 6951 §6
	gtpuPort    = 2152  // TS 29.281 §4.4.2
)

func (r *resolver) listens() bool { return r.Core.AMF.Listen || r.Core.MME.Listen }

func (r *resolver) outside() {
	c := &r.Core
	c.AMF.Port, c.MME.Port = cmp.Or(c.AMF.Port, ngapPort), cmp.Or(c.MME.Port, s1apPort)
	r.SCTP.Mode, r.SCTP.UDPPort = cmp.Or(r.SCTP.Mode, SCTPAuto), cmp.Or(r.SCTP.UDPPort, sctpUDPPort)
	if r.SCTP.UDPPort == gtpuPort {
		r.fail("sctp.udp_port", fmt.Sprintf("is the port of GTP-U; choose another, such as %d", sctpUDPPort))
	}
	r.peers("core.amfs", &c.AMFs, ngapPort)
	r.peers("core.mmes", &c.MMEs, s1apPort)

	hasPeers := len(c.AMFs)+len(c.MMEs) > 0
	switch said, given := r.root.find("core.outside"); {
	case c.Outside && !hasPeers && !r.peersFailed():
		r.fail("core.outside", "is true, but nothing says where the core is; list its addresses in core.amfs or core.mmes")
	case !c.Outside && hasPeers && given && !said.unset():
		r.fail("core.outside", "is false, but core.amfs or core.mmes names an outside core; remove one of the two")
	}
	c.Outside = hasPeers
	const noCore = "is true, but with core.amfs or core.mmes this process runs no core; give the core a config and a process of its own"
	if c.Outside && c.AMF.Listen {
		r.fail("core.amf.listen", noCore)
	}
	if c.Outside && c.MME.Listen {
		r.fail("core.mme.listen", noCore)
	}
}

func (r *resolver) peersFailed() bool { return r.failed("core.amfs") || r.failed("core.mmes") }

func (r *resolver) peers(list path, peers *[]Peer, port uint16) {
	if *peers == nil {
		*peers = []Peer{}
	}
	seen := map[Peer]bool{}
	for i := range *peers {
		p := &(*peers)[i]
		p.Port = cmp.Or(p.Port, port)
		same := Peer{p.Address.folded(), p.Port}
		if p.Address == "" {
			r.fail(list.item(i), "has no address; give an IP address or a host name")
		} else if seen[same] {
			r.fail(list.item(i), fmt.Sprintf("lists %s, port %d, a second time; remove it", p.Address, p.Port))
		}
		seen[same] = true
	}
}

// peersOf returns the outside functions that serve cells of a radio, and their key.
func (r *resolver) peersOf(rat RAT) ([]Peer, path) {
	if rat == EUTRA {
		return r.Core.MMEs, "core.mmes"
	}
	return r.Core.AMFs, "core.amfs"
}

func (r *resolver) defaultCells() []Cell {
	return slices.DeleteFunc([]Cell{{RAT: NR}, {RAT: EUTRA}}, func(c Cell) bool {
		peers, _ := r.peersOf(c.RAT)
		return r.listens() || r.Core.Outside && len(peers) == 0
	})
}

func (r *resolver) needsPeer(at path, c *Cell) {
	if peers, list := r.peersOf(c.RAT); r.Core.Outside && len(peers) == 0 && !r.failed(list) {
		r.fail(at.key("rat"), fmt.Sprintf("is %s, but the core is outside and %s is empty; add an address there, or remove cell %s", c.RAT, list, c.Name))
	}
}

func (r *resolver) triggers() {
	for _, t := range triggerKeys(&r.Triggers) {
		switch at, words := path("triggers").key(t.name), *t.words; {
		case len(words) == 0:
			*t.words = nil
		case words[0] == "":
			r.fail(at.item(0), "is empty; the first word names the program")
		case len(words) == 1 && strings.Contains(words[0], " ") && !strings.ContainsAny(strings.Fields(words[0])[0], `/\`):
			r.fail(at.item(0), `is a whole command line, but no shell splits it; list its words, such as [ping, -c, "1", "{ue_ip}"]`)
		}
	}
}
