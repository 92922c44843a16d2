package nwu

import (
	"fmt"
	"net/netip"

	"github.com/cellrig/cellrig/proto/esp"
	"github.com/cellrig/cellrig/proto/ike"
)

// KeyFile is the name of a table in Wireshark's configuration folder.
type KeyFile string

// The tables of IKE SAs and of child SAs.
const (
	IKEKeys KeyFile = "ikev2_decryption_table"
	ESPKeys KeyFile = "esp_sa"
)

// KeyLog takes a line, with its newline, to add to one of those tables. It runs on the N3IWF's actor.
type KeyLog func(file KeyFile, line string)

func (log KeyLog) ikeSA(h ike.Header, k *ike.Keys) {
	if log == nil {
		return
	}
	cipher, integrity := "AES-CBC-%d [RFC3602]", "HMAC_SHA2_256_128 [RFC4868]"
	i, r := k.Initiator, k.Responder
	if i.Algorithm.Combined() {
		cipher, integrity = "AES-GCM-%d with 16 octet ICV [RFC5282]", "NONE [RFC4306]"
	}
	log(IKEKeys, fmt.Sprintf("%016x,%016x,%x,%x,%q,%x,%x,%q\n", h.InitiatorSPI, h.ResponderSPI,
		i.Encryption, r.Encryption, fmt.Sprintf(cipher, i.Algorithm.Bits()), i.Integrity, r.Integrity, integrity))
}

func (log KeyLog) childSA(from, to netip.Addr, spi esp.SPI, k esp.Keys) {
	if log == nil {
		return
	}
	family, cipher, integrity, key := "IPv6", "AES-CBC [RFC3602]", "HMAC-SHA-256-128 [RFC4868]", fmt.Sprintf("%#x", k.Integrity)
	if from.Is4() {
		family = "IPv4"
	}
	if k.Algorithm.Combined() {
		cipher, integrity = "AES-GCM with 16 octet ICV [RFC4106]", "NULL"
	}
	log(ESPKeys, fmt.Sprintf(`%q,%q,%q,"0x%08x",%q,"%#x",%q,%q`+"\n", family, from, to, spi, cipher, k.Encryption, integrity, key))
}
