package core

import (
	"strconv"

	"github.com/cellrig/cellrig/proto/ident"
)

// A visitor is a UE of another process. No name comes with its messages, so the trace knows it by its IMSI, and until
// it has proved that by its connection's number.

// VisitorName returns the name of the visitor with that IMSI.
func VisitorName(imsi ident.IMSI) string { return "imsi-" + string(imsi) }

// NameFor returns the name for a visitor that opens a connection: that of the holder of a TMSI, if there is one.
func (t *Table[U]) NameFor(tmsi ident.TMSI, connection uint64) string {
	if c := t.byTMSI[tmsi]; c != nil {
		return c.UE
	}
	return "ue#" + strconv.FormatUint(connection, 10)
}

// Visitor describes one that is registered.
type Visitor struct {
	IMSI      ident.IMSI
	Connected bool
}

// Visitors describes them all, in the order of their IMSIs.
func (t *Table[U]) Visitors() (all []Visitor) {
	Each(t.byIMSI, func(c *Context[U]) {
		if c.registered && c.UE == VisitorName(c.IMSI) {
			all = append(all, Visitor{c.IMSI, c.self.Link() != nil})
		}
	})
	return all
}
