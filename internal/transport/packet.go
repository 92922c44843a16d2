package transport

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
)

var (
	be         = binary.BigEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

type chunkType uint8

// RFC 9260 §3.2.
const (
	chunkData             chunkType = 0
	chunkInit             chunkType = 1
	chunkInitAck          chunkType = 2
	chunkSack             chunkType = 3
	chunkHeartbeat        chunkType = 4
	chunkHeartbeatAck     chunkType = 5
	chunkAbort            chunkType = 6
	chunkShutdown         chunkType = 7
	chunkShutdownAck      chunkType = 8
	chunkError            chunkType = 9
	chunkCookieEcho       chunkType = 10
	chunkCookieAck        chunkType = 11
	chunkShutdownComplete chunkType = 14

	// What the high bits of an unknown type ask for.
	unknownSkip   chunkType = 0x80
	unknownReport chunkType = 0x40
)

const (
	headerSize     = 12
	dataHeaderSize = 16

	flagReflected = 0x01 // the T bit of ABORT and SHUTDOWN COMPLETE
	flagImmediate = 0x08 // the I bit of DATA

	paramHeartbeatInfo = 1
	paramStateCookie   = 7

	causeUnrecognizedChunk = 6
	causeUserAbort         = 12
)

// item is a chunk, a parameter or an error cause, without its padding. All have their length in the same place.
type item []byte

func (i item) chunkType() chunkType { return chunkType(i[0]) }
func (i item) code() uint16         { return be.Uint16(i) }
func (i item) value() []byte        { return i[4:] }

func (i item) reflected() bool {
	return (i.chunkType() == chunkAbort || i.chunkType() == chunkShutdownComplete) && i[1]&flagReflected != 0
}

func newItem(code uint16, value []byte) item {
	return append(be.AppendUint16(be.AppendUint16(nil, code), uint16(4+len(value))), value...)
}

func newChunk(t chunkType, flags byte, value []byte) item {
	return newItem(uint16(t)<<8|uint16(flags), value)
}

// items stops at the first item that is cut short.
func items(b []byte) iter.Seq[item] {
	return func(yield func(item) bool) {
		for len(b) >= 4 {
			n := int(be.Uint16(b[2:]))
			if n < 4 || n > len(b) || !yield(item(b[:n:n])) {
				return
			}
			b = b[min(n+(-n&3), len(b)):]
		}
	}
}

func findItem(b []byte, code uint16) (value []byte, ok bool) {
	for i := range items(b) {
		if i.code() == code {
			return i.value(), true
		}
	}
	return nil, false
}

// packet is an SCTP packet with a whole common header.
type packet []byte

func (p packet) source() uint16         { return be.Uint16(p) }
func (p packet) destination() uint16    { return be.Uint16(p[2:]) }
func (p packet) tag() uint32            { return be.Uint32(p[4:]) }
func (p packet) chunks() iter.Seq[item] { return items(p[headerSize:]) }

// first returns nil if there is no whole chunk.
func (p packet) first() item {
	for chunk := range p.chunks() {
		return chunk
	}
	return nil
}

func (p packet) afterFirst() iter.Seq[item] {
	n := len(p.first())
	return items(p[min(headerSize+n+(-n&3), len(p)):])
}

func newPacket(chunk item) packet {
	return make(packet, headerSize, headerSize+len(chunk)+3).with(chunk)
}

func (p packet) with(chunk item) packet {
	return append(append(p, chunk...), make([]byte, -len(chunk)&3)...)
}

// seal fills in the common header.
func (p packet) seal(source, destination uint16, tag uint32) packet {
	be.PutUint16(p, source)
	be.PutUint16(p[2:], destination)
	be.PutUint32(p[4:], tag)
	binary.LittleEndian.PutUint32(p[8:], p.checksum())
	return p
}

func (p packet) intact() bool { return binary.LittleEndian.Uint32(p[8:]) == p.checksum() }

var noChecksum [4]byte

// RFC 9260 §6.8.
func (p packet) checksum() uint32 {
	sum := crc32.Update(crc32.Checksum(p[:8], castagnoli), castagnoli, noChecksum[:])
	return crc32.Update(sum, castagnoli, p[headerSize:])
}
