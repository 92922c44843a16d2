package ran

import (
	"github.com/cellrig/cellrig/internal/radio"
	"github.com/cellrig/cellrig/proto/mobility"
	"github.com/cellrig/cellrig/proto/security"
)

// berth is a UE's place in a cell to which it is coming.
type berth struct {
	cell  *Cell
	crnti mobility.CRNTI
	key   Hop
	keys  security.Keys
}

// maxCRNTI is the last that both radios give to a UE (TS 38.321 and TS 36.321 §7.1).
const maxCRNTI = 0xffef

// grant returns a free C-RNTI, or else zero. A cell serves a UE that has none, but cannot find it again.
func (cell *Cell) grant(c *Connection) mobility.CRNTI {
	if len(cell.granted) == maxCRNTI {
		return 0
	}
	for cell.last = cell.last%maxCRNTI + 1; cell.granted[cell.last] != nil; {
		cell.last = cell.last%maxCRNTI + 1
	}
	cell.granted[cell.last] = c
	return cell.last
}

func (c *Connection) newBerth(cell *Cell, key Hop) (*berth, error) {
	keys, err := c.keysFrom(key.Key)
	return &berth{cell: cell, key: key, keys: keys}, err
}

// reserve keeps a place for the UE in a cell of this station.
func (c *Connection) reserve(cell *Cell, key Hop) error {
	if cell == nil || cell.Off || cell.Barred {
		return ErrCellUnavailable
	}
	b, err := c.newBerth(cell, key)
	if err != nil {
		return err
	}
	if b.crnti = cell.grant(c); b.crnti == 0 {
		return ErrNoRoom
	}
	c.next = b
	return nil
}

func (c *Connection) unreserve() {
	if b := c.next; b != nil {
		delete(b.cell.granted, b.crnti)
		c.next = nil
	}
}

// admit answers the random access of a UE that has been handed over.
func (cell *Cell) admit(l *radio.Link, id mobility.CRNTI) radio.Receiver {
	c := cell.granted[id]
	if c == nil || c.next == nil || c.next.cell != cell || c.next.crnti != id {
		return nil
	}
	b := c.next
	c.next = nil
	c.moveIn(l, b)
	return c
}

// moveIn puts the connection on a new link. Uplink packets pass at once, and downlink ones wait for resume.
func (c *Connection) moveIn(l *radio.Link, b *berth) {
	if c.SRB.Link != l {
		c.suspend()
		c.path.Close()
		deleteOwn(c.Cell.granted, c.crnti, c)
	}
	if c.UE != l.UE {
		c.UE = l.UE // which a core in another process could not say
	}
	c.Cell, c.crnti, c.key, c.Fresh, c.path, c.absent = b.cell, b.crnti, b.key, nil, l, nil
	c.station.byName[c.UE], l.Granted, c.since = c, b.crnti, c.station.Node.Now()
	c.SRB = radio.NewSignalling(l, security.Downlink)
	c.SRB.Resume(b.keys)
	c.SRB.HasSRB2 = true
	for _, bearer := range c.AllBearers() {
		l.Bind(bearer.DRB, bearer)
	}
}
