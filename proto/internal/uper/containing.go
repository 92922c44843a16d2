package uper

import (
	"errors"
	"fmt"
	"slices"
)

// Containing codes an OCTET STRING (CONTAINING T), which stays octets. Only Describe looks inside, with a T from
// inner; if that fails, it shows the octets and the error, since the outer value is still sound.
func (c *Codec) Containing(name string, v *[]byte, inner func() Value) {
	if c.json == nil || c.err != nil {
		c.Octets(name, v, 0, Unbounded)
		return
	}
	c.field = name
	start := c.pos
	if *v, _ = c.readString(8, 0, Unbounded); errors.Is(c.err, ErrTruncated) {
		c.describeCut(name, start)
		return
	}
	sub := Codec{bitBuffer: bitBuffer{data: *v}, decoding: true, depth: c.depth, items: c.items, json: new(jsonWriter)}
	inner().Code(&sub, name)
	if c.items = sub.items; sub.err != nil {
		c.json.undecoded(name, *v, sub.err.Error())
		return
	}
	c.json.open(name, '{')
	c.json.raw("containing", string(sub.json.text))
	c.json.close()
}

// describeCut lets a description end with a contained value that lacks part of its last octet. Wireshark fills
// such bits with zeros and says nothing, so captures have them; here the whole octets are shown with the loss.
func (c *Codec) describeCut(name string, start int) {
	padded := newDecoder(append(slices.Clip(c.data), 0))
	padded.pos = start
	octets, _ := padded.readString(8, 0, Unbounded)
	if missing := padded.pos - 8*len(c.data); padded.err == nil && missing < 8 && len(octets) > 0 {
		c.err, c.pos = nil, 8*len(c.data)
		c.json.undecoded(name, octets[:len(octets)-1], fmt.Sprintf("the input ends %d bits too soon", missing))
	}
}
