package codectest

import (
	"slices"

	"github.com/cellrig/cellrig/proto/internal/ap"
)

// PDU returns an NGAP or S1AP PDU that has the header of another, and the given IEs.
func PDU(like []byte, fields []ap.Field) []byte {
	body := []byte{0, 0, byte(len(fields))}
	for _, f := range fields {
		body = ap.AppendOpenType(append(body, byte(f.ID>>8), byte(f.ID), byte(f.Criticality)<<6), f.Value)
	}
	return ap.AppendOpenType(like[:ap.HeaderSize:ap.HeaderSize], body)
}

// Without removes the IEs with that id.
func Without(fields []ap.Field, id int64) []ap.Field {
	return slices.DeleteFunc(fields, func(f ap.Field) bool { return f.ID == id })
}
