package security

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
	"sync/atomic"

	"github.com/cellrig/cellrig/proto/internal/scratch"
)

type block = [aes.BlockSize]byte

// schedule is what AES and CMAC work out from a key alone.
type schedule struct {
	cipher.Block
	key              Key128
	whole, shortened block // CMAC's subkeys, for a last block that is whole or padded
}

// schedules keeps those of recent keys. Making one costs several times what a message does, and to keep one in every
// context would double the memory of an idle UE.
var schedules [4096]atomic.Pointer[schedule]

func scheduleOf(key Key128) *schedule {
	slot := &schedules[int(binary.BigEndian.Uint16(key[:]))%len(schedules)]
	if s := slot.Load(); s != nil && subtle.ConstantTimeCompare(s.key[:], key[:]) == 1 {
		return s
	}
	s := &schedule{key: key}
	s.Block, _ = aes.NewCipher(s.key[:]) // only a key of the wrong size fails
	s.Encrypt(s.whole[:], s.whole[:])
	s.whole = double(s.whole)
	s.shortened = double(s.whole)
	slot.Store(s)
	return s
}

// double multiplies by x in GF(2^128).
func double(b block) block {
	high, low := binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])
	binary.BigEndian.PutUint64(b[:], high<<1|low>>63)
	binary.BigEndian.PutUint64(b[8:], low<<1^high>>63*0x87)
	return b
}

var blocks scratch.Pool[[2]block]

// first returns the block COUNT, BEARER, DIRECTION, zeros with which both 128-EEA2 and 128-EIA2 start
// (TS 33.401 §B.1.3, §B.2.3).
func (in input) first() (b block) {
	binary.BigEndian.PutUint32(b[:], in.count)
	b[4] = in.bearer<<3 | in.direction<<2
	return b
}

// ctr is counter mode. That of the standard library would copy the schedule for each message.
func (in input) ctr(data []byte) {
	s, room := scheduleOf(in.key), blocks.Get()
	defer blocks.Put(room)
	counter, stream := &room[0], &room[1]
	*counter = in.first()
	for n := uint64(0); len(data) > 0; n++ {
		binary.BigEndian.PutUint64(counter[8:], n)
		s.Encrypt(stream[:], counter[:])
		data = data[subtle.XORBytes(data, data, stream[:]):]
	}
}

// cmac is the CMAC of NIST SP 800-38B over the first 64 bits of the starting block and then the message.
// Unlike the libraries' it takes a length in bits and does not copy the message.
func (in input) cmac(data []byte, bits int) [4]byte {
	s, room := scheduleOf(in.key), blocks.Get()
	defer blocks.Put(room)
	state, subkey := &room[0], &s.whole
	*state = in.first()
	data = data[:(bits+7)/8]
	data = data[copy(state[8:], data):]
	for len(data) > 0 {
		s.Encrypt(state[:], state[:])
		data = data[subtle.XORBytes(state[:], state[:], data):]
	}
	if used := (64 + bits) % 128; used != 0 {
		state[used/8] ^= 0x80 >> (used % 8)
		subkey = &s.shortened
	}
	subtle.XORBytes(state[:], state[:], subkey[:])
	s.Encrypt(state[:], state[:])
	return [4]byte(state[:])
}
