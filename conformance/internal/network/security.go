package network

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
	"github.com/cellrig/cellrig/proto"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/security"
)

func (t *trial) credentials() security.Credentials {
	return security.Credentials{K: t.ue().K, OPc: t.ue().OPc}
}

// genuineChallenge matches one that a USIM would take as its network's (TS 33.102 §6.3.3), and that more, if given,
// finds nothing wrong with.
func (t *trial) genuineChallenge(more func(challenge, security.SQN) string) matcher {
	const separationBit = 0x80
	return t.challenge.Rule("made with the subscriber's key", func(m proto.Message) string {
		c, _ := t.readChallenge(m)
		switch r, err := t.credentials().Verify(c.rand, c.autn); {
		case err != nil:
			return "the MAC in AUTN is wrong: the core has another K or OPc than the config"
		case r.AMF[0]&separationBit == 0:
			return "the separation bit in AUTN is not set, so the challenge is one for 2G or 3G"
		case more != nil:
			return more(c, r.SQN)
		}
		return ""
	})
}

// A core may refuse a pair, but must not select another.
func (y *system) algorithms(ciphering security.Ciphering, integrity security.Integrity) conformance.Case {
	pair := y.pair(ciphering, integrity)
	c := y.newCase(strings.ToLower(strings.Replace(pair, " with ", "-", 1)), "a UE that offers only "+pair, func(t *trial) {
		t.preamble(joined)
		on := t.switchesOn()
		if t.First(t.Now().Add(answerTime), t.reject, t.releaseCommand, t.anySecurityMode) != 2 {
			t.isTurnedAway("the core both released the UE and went on with it")
			return
		}
		t.step().Expect(t.offeredAlgorithms()).Check(1).Pass()
		t.step().Expect(t.anyAccept).Unless(t.refused(), "the core selected the pair, and then refused the UE").Check(1).Pass()
		t.step().Finding("taken")
		t.settles(on)
		t.leaves()
	}, purpose{Text: "The core registers the UE with that pair or refuses it, and selects no other", Fault: ignoresCapabilities(ciphering, integrity)})
	return changing(c, func(c *config.Config) error {
		c.UEs[0].Ciphering, c.UEs[0].Integrity = []security.Ciphering{ciphering}, []security.Integrity{integrity}
		// NGAP and S1AP cannot say that a UE lacks null ciphering, so the base station is told.
		if c.Core.Outside {
			c.Security.Ciphering, c.Security.Integrity = c.UEs[0].Ciphering, c.UEs[0].Integrity
		}
		return nil
	})
}

// TS 33.102 §6.3.5. The script plays the USIM, so that it is ahead of wherever earlier runs have left the core.
func (y *system) resynchronisation() conformance.Case {
	// Far more than a core would try by chance, and far less than the 2^28 at which a real USIM refuses a jump (annex C.3).
	const lead = 1 << 20
	return y.newCase("resynchronisation", "a USIM whose sequence number is far ahead", func(t *trial) {
		var ahead security.SQN
		var answer proto.Message
		t.preamble(joined)
		on := t.switchesOn()
		t.step().Expect(t.genuineChallenge(func(c challenge, sqn security.SQN) string {
			ahead = min(max(sqn, t.ue().SQN)+lead, security.MaxSQN)
			answer = c.stale(t.credentials().AUTS(c.rand, ahead))
			return ""
		})).Unless(t.refused(), refusedSubscriber).Drop()
		t.inject(fmt.Sprintf("with an AUTS for SQN %012x", uint64(ahead)), answer)
		t.step().Expect(t.genuineChallenge(func(_ challenge, sqn security.SQN) string {
			return lacks(sqn <= ahead, fmt.Sprintf("the core did not take the USIM's sequence number: its new challenge has SQN %012x", uint64(sqn)))
		})).Unless(t.refused(), "the core refused the UE where it should have resynchronised").Check(1).Pass()
		t.expectAccept(1).Pass()
		t.settles(on)
		t.leaves()
	}, purpose{Text: "The core challenges again with a sequence number beyond the USIM's, and registers the UE", Fault: y.repeatsChallenge()})
}

// TS 24.501 §5.5.1.2.5, TS 24.301 §5.5.1.2.5. The cause is the operator's choice, and so is a sham challenge before it.
func (y *system) unknownSubscriber() conformance.Case {
	const msin = "9999999876"
	c := y.newCase("unknown-subscriber", "an IMSI that the core does not know", func(t *trial) {
		t.preamble(joined)
		t.step().Note("The UE has IMSI " + string(t.ue().IMSI))
		t.switchesOn()
		t.step().Expect(t.refused()).Unless(t.admitted(), "the core let in an IMSI that it should not know").Check(1).Pass()
		t.step().Finding("refused with " + t.Last())
		t.step().Pause(settling)
	}, purpose{Text: "The core rejects the UE", Fault: admitsAnybody})
	return changing(c, func(c *config.Config) error {
		ue := &c.UEs[0]
		home := ue.PLMN.MCC() + ue.PLMN.MNC()
		ue.IMSI, c.UEs = ident.IMSI(home+msin[len(home)-5:]), c.UEs[:1]
		return nil
	})
}

func (t *trial) admitted() matcher { return conformance.OneOf(t.anySecurityMode, t.anyAccept) }

// isTurnedAway takes a reject or a bare release, which is due now. The base station may have the release before the UE has
// what was sent ahead of it.
func (t *trial) isTurnedAway(otherwise string) {
	t.step().Expect(conformance.OneOf(t.refused(), t.releaseCommand)).NotAfter(t.Now()).Unless(t.admitted(), otherwise).Check(1).Pass()
	if t.Comes(t.Now().Add(settling), conformance.OneOf(t.refused(), t.admitted())) {
		t.step().Expect(t.refused()).Unless(t.admitted(), otherwise).Check(1).Pass()
		t.step().Pause(settling)
	}
	t.step().Finding("refused with " + t.Last())
}

// TS 24.501 §5.4.1.3.5, TS 24.301 §5.4.2.5. The core may try again, and may end with either reject or with none.
func (y *system) wrongRES() conformance.Case {
	const maxChallenges = 5
	return y.newCase("wrong-res", "a wrong answer to the challenge", func(t *trial) {
		t.preamble(joined)
		t.switchesOn()
		for range maxChallenges {
			t.step().Expect(t.response).Unless(t.refused(), refusedSubscriber).Edit("one bit is flipped", t.spoilResponse)
			if t.First(t.Now().Add(answerTime), t.challenge, t.refused(), t.releaseCommand, t.admitted()) != 0 {
				break
			}
			t.step().Expect(t.challenge).Pass()
		}
		t.isTurnedAway("the core took a wrong answer to its challenge")
	}, purpose{Text: "The core refuses the UE, and does not start security", Fault: y.ignoresRES()})
}

// TS 24.501 §4.4.3.2, TS 24.301 §4.4.3.2. The request is one that every core answers, and that changes nothing.
func (y *system) replay() conformance.Case {
	return y.newCase("replay", "a protected NAS message is sent twice", func(t *trial) {
		t.preamble(joined, registered)
		var original []byte
		asking := t.asksFor(unknownNetwork)
		t.step().Expect(t.uplinkTransport).Edit("its NAS message is kept", func(m proto.Message) { original = bytes.Clone(*t.carried(m)) })
		answer := conformance.OneOf(t.sessionReject, t.sessionAccept, t.sessionStatus)
		t.step().Expect(answer).Pass()
		t.settles(asking)
		t.sendsInstead("the NAS message of step 2 goes in its place", original)
		t.discards(answer, "the core answered a message whose NAS COUNT it had already accepted")
	},
		purpose{Text: "The core discards the copy", Fault: y.takesReplays()},
		purpose{Text: "It goes on serving the UE", Fault: y.refusesService()})
}

// TS 24.501 §4.4.4.3, TS 24.301 §4.4.4.3.
func (y *system) unprotected() conformance.Case {
	return y.newCase("unprotected", "a NAS message in clear on a secure connection", func(t *trial) {
		t.preamble(joined, registered)
		plain, err := t.encode(t.deregistrationRequest(t.known))
		if err != nil {
			panic(err) // the identity is one that was decoded
		}
		t.sendsInstead("its NAS message loses its protection", plain)
		t.discards(conformance.OneOf(t.deregistrationAccept, t.deregisteredInCore), "the core deregistered the UE on a message that anybody could have sent")
	},
		purpose{Text: "The core discards a request to deregister that has no MAC", Fault: y.takesPlain()},
		purpose{Text: "It goes on serving the UE", Fault: y.refusesService()})
}

// sendsInstead gets a NAS PDU to the core on the UE's connection, in the transport of a message that is sent for that.
func (t *trial) sendsInstead(text string, pdu []byte) {
	t.inject("on its connection", t.deregistrationRequest(t.known))
	t.step().Expect(t.uplinkTransport).Edit(text, func(m proto.Message) { *t.carried(m) = slices.Clone(pdu) })
}

// discards allows the core to release the connection, to authenticate again or to send a status.
func (t *trial) discards(answer matcher, words string) {
	t.step().ExpectNone(answer.Meaning(words), t.Now().Add(silence+conformance.Tolerance)).Check(1)
	t.settles(t.step().Do("The UE goes idle", func(_ *lab.Network, ue *lab.UE) lab.Action { return ue.Idle() }))
	t.asksForService(2)
	t.leaves()
}
