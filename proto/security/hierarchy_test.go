package security

import (
	"encoding/binary"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/proto/ident"
)

type kdfVector struct {
	Name        string
	Key, Output octets
	FC          byte
	Params      []octets
}

// derive runs the function named for the vector, or the bare KDF for a key that has none.
func (v kdfVector) derive() []byte {
	key, ck, ik, p := Key256(v.Key), Key128(v.Key), Key128(v.Key[16:]), v.Params
	serving := func() ident.PLMN { return ident.MustPLMN(string(p[0][13:16]), string(p[0][6:9])) }
	autn := func() [16]byte { return [16]byte(append(p[1], make([]byte, 10)...)) }
	enc := func(f func(Key256, Ciphering, Integrity) Keys) []byte {
		return new(f(key, Ciphering(p[1][0]), NIA3).CipheringKey)[:]
	}
	integrity := func(f func(Key256, Ciphering, Integrity) Keys) []byte {
		return new(f(key, NEA3, Integrity(p[1][0])).IntegrityKey)[:]
	}
	switch v.Name {
	case "res_star":
		return new(RESStar(ck, ik, serving(), [16]byte(p[1]), p[2]))[:]
	case "kausf":
		return new(KAUSF(ck, ik, serving(), autn()))[:]
	case "kseaf":
		return new(KSEAF(key, serving()))[:]
	case "kamf":
		return new(KAMF(key, ident.IMSI(p[0]), p[1]))[:]
	case "knasenc_5g":
		return enc(NASKeys)
	case "knasint_5g":
		return integrity(NASKeys)
	case "kgnb":
		return new(KgNB(key, Count(binary.BigEndian.Uint32(p[0]))))[:]
	case "kasme":
		plmn, _ := ident.PLMNFromNAS([3]byte(p[0]))
		return new(KASME(ck, ik, plmn, autn()))[:]
	case "knasenc_eps":
		return enc(EPSNASKeys)
	case "knasint_eps":
		return integrity(EPSNASKeys)
	case "kenb":
		return new(KeNB(key, Count(binary.BigEndian.Uint32(p[0]))))[:]
	case "krrcenc_eps":
		return enc(EPSRRCKeys)
	case "krrcint_eps":
		return integrity(EPSRRCKeys)
	}
	var parameters [][]byte
	for _, parameter := range p {
		parameters = append(parameters, parameter)
	}
	return new(kdf(key, v.FC, parameters...))[:]
}

func TestKeyDerivationMatchesEveryVector(t *testing.T) {
	for _, v := range corpus[kdfVector](t, "kdf") {
		got := v.derive()
		equal(t, v.Name, got, v.Output[len(v.Output)-len(got):])
	}
}

// No outside vector is at hand for these: the values come from OpenSSL, run on the inputs that Annex A lays down.
func TestKeysWithoutVectorsMatchOpenSSL(t *testing.T) {
	rrc := RRCKeys(Key256{}, NEA1, NIA2)
	equal(t, "KRRCenc", rrc.CipheringKey[:], unhex("c2690f91723b0228958c9e4117f75e4f"))
	equal(t, "KRRCint", rrc.IntegrityKey[:], unhex("39ef10b16e06cd9b7866310b15f2f0c7"))
	equal(t, "KN3IWF", new(KN3IWF(Key256{}, 0x010203))[:], unhex("d5a166876a4f63d5414d5fad769af97a9d19fe7475fcf179e106dfe9a59f07ea"))
	equal(t, "HRES*", new(HRESStar([16]byte{1}, [16]byte{2}))[:], unhex("1707d84323e3fcf7fb3cb1cf5878d38f"))
}

// captured returns the values of a field in a capture, in order.
func captured(t *testing.T, file, field string) (values [][]byte) {
	t.Helper()
	path := testenv.Data(t, "corpus/pcap/"+file)
	out, err := exec.Command(testenv.Tool(t, "tshark"), "-r", path, "-T", "fields", "-E", "aggregator=/s", "-e", field).Output()
	if err != nil {
		t.Fatal(err)
	}
	for value := range strings.FieldsSeq(string(out)) {
		values = append(values, unhex(value))
	}
	return values
}

// The subscriber of the keyed captures, in which both ends are other people's software.
var (
	capturedPLMN        = ident.MustPLMN("999", "70")
	capturedCredentials = Credentials{Key128(unhex("465b5ce8b199b49faa5f0a2ee238a6bc")), Key128(unhex("e8ed289deba952e4283b54e88e6183ca"))}
	capturedHomeKey     = HomeKey{1, ident.SchemeProfileA, unhex("10c9c67e861a5625a1db8f684123896d9b3506199d3df1968e07b6c8448bb147")}
)

func TestCaptured5GRegistrationsFollowFromTheSubscribersKeys(t *testing.T) {
	for n := uint8(1); n <= 3; n++ {
		file := fmt.Sprintf("keyed-5g-nea%d.pcap", n)
		pdus := captured(t, file, "ngap.NAS_PDU")
		request, challenge, response, complete, accept := pdus[0], pdus[1], pdus[2], pdus[4], pdus[5]

		suci := ident.SUCI{Home: capturedPLMN, Scheme: ident.SchemeProfileA, KeyID: 1, Output: request[14 : 6+request[5]]}
		imsi, err := Reveal(suci, []HomeKey{capturedHomeKey})
		if err != nil || imsi != "999700000000001" {
			t.Fatalf("%s: IMSI %s, %v", file, imsi, err)
		}
		abba, rand, autn := challenge[5:7], [16]byte(challenge[8:]), [16]byte(challenge[26:])
		r, err := capturedCredentials.Verify(rand, autn)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, "RES*", new(RESStar(r.CK, r.IK, capturedPLMN, rand, r.RES[:]))[:], response[5:])

		kamf := KAMF(KSEAF(KAUSF(r.CK, r.IK, capturedPLMN, autn), capturedPLMN), imsi, abba)
		equal(t, "KgNB", new(KgNB(kamf, 0))[:], captured(t, file, "ngap.SecurityKey")[0])

		keys := NASKeys(kamf, Ciphering(n), Integrity(n))
		open := func(pdu []byte, direction Direction) []byte {
			if !keys.Verify(Count(pdu[6]), 1, direction, pdu[6:], [4]byte(pdu[2:])) {
				t.Errorf("%s: wrong %v MAC", file, direction)
			}
			keys.Cipher(Count(pdu[6]), 1, direction, pdu[7:])
			return pdu[7:]
		}
		equal(t, "Security Mode Complete", open(complete, Uplink)[:3], unhex("7e005e"))
		equal(t, "Registration Accept", open(accept, Downlink)[:3], unhex("7e0042"))
	}
}

func TestCapturedAttachFollowsFromTheSubscribersKeys(t *testing.T) {
	pdus := captured(t, "keyed-lte.pcap", "s1ap.NAS_PDU")
	challenge, response, command := pdus[1], pdus[2], pdus[3]
	autn := [16]byte(challenge[20:])
	r, err := capturedCredentials.Verify([16]byte(challenge[3:]), autn)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "RES", r.RES[:], response[3:])
	kasme := KASME(r.CK, r.IK, capturedPLMN, autn)
	equal(t, "MAC", new(EPSNASKeys(kasme, NEA0, NIA2).MAC(0, 0, Downlink, command[5:]))[:], command[1:5])
	equal(t, "KeNB", new(KeNB(kasme, 0))[:], captured(t, "keyed-lte.pcap", "s1ap.SecurityKey")[0])
}

// BenchmarkAKA is the key work of one 5G registration, at both ends.
func BenchmarkAKA(b *testing.B) {
	c, plmn := capturedCredentials, capturedPLMN
	for b.Loop() {
		v := c.Vector([16]byte{1}, 32, [2]byte{0x80})
		if _, err := c.Verify(v.RAND, v.AUTN); err != nil {
			b.Fatal(err)
		}
		for range 2 {
			HRESStar(v.RAND, RESStar(v.CK, v.IK, plmn, v.RAND, v.XRES[:]))
			kamf := KAMF(KSEAF(KAUSF(v.CK, v.IK, plmn, v.AUTN), plmn), "999700000000001", []byte{0, 0})
			NASKeys(kamf, NEA2, NIA2)
			RRCKeys(KgNB(kamf, 0), NEA2, NIA2)
		}
	}
}
