package protect

import (
	"bytes"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/security"
)

// The keys are not those of the seeds' sender, and a right MAC is one in 2³². A short one is too easily met.
func FuzzNothingForgedIsOpenedAndAnythingSealedIs(f *testing.F) {
	stranger, _ := epsEnds(1, security.Key256{2})
	stranger5G := NewNAS5GS(1, security.Key256{2}, security.Uplink)
	stranger5G.Select(security.NEA2, security.NIA2)
	for algorithm := range uint8(3) {
		f.Add(algorithm, stranger.Seal(naseps.Integrity, tauComplete))
		f.Add(algorithm, stranger.serviceRequest())
		f.Add(algorithm, stranger5G.Seal(nas5gs.Integrity, []byte{0x7e, 0, 0x43}))
	}
	f.Fuzz(func(t *testing.T, algorithm uint8, b []byte) {
		testenv.Parsing.Hold(t, len(b), func() {
			ciphering, integrity := security.NEA1+security.Ciphering(algorithm%3), security.NIA1+security.Integrity(algorithm%3)
			ue, mme := epsEnds(1, security.Key256{1})
			amf := NewNAS5GS(1, security.Key256{1}, security.Downlink)
			ue.Select(ciphering, integrity)
			mme.Select(ciphering, integrity)
			amf.Select(ciphering, integrity)
			if p, err := nas5gs.Unwrap(b); err == nil {
				if _, err := amf.Open(p); err == nil {
					t.Fatal("5GS NAS takes it")
				}
			}
			if amf.VerifyTAU(b) == nil {
				t.Fatal("the AMF takes it for a tracking area update")
			}
			if got, err := mme.receive(ue.Seal(naseps.IntegrityCiphered, append(bytes.Clone(tauComplete), b...))); err != nil || !bytes.HasSuffix(got, b) {
				t.Fatalf("EPS NAS gives back %x, %v", got, err)
			}
			if _, err := mme.receive(b); err == nil && naseps.SecurityHeader(b[0]>>4) < naseps.ServiceRequestHeader {
				t.Fatal("EPS NAS takes it")
			}
			for _, short := range []bool{false, true} {
				sender := PDCP{Keys: amf.Keys, Short: short, Sends: security.Uplink, Sign: true, Cipher: true}
				receiver := PDCP{Keys: amf.Keys, Short: short, Sends: security.Downlink, Verify: true, Decipher: true}
				if _, err := receiver.Open(1, bytes.Clone(b)); err == nil {
					t.Fatal("PDCP takes it")
				}
				if got, err := receiver.Open(1, sender.Seal(1, b)); len(b) > 0 && (err != nil || !bytes.Equal(got, b)) {
					t.Fatalf("PDCP gives back %x, %v", got, err)
				}
			}
		})
	})
}
