package ims_test

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/ims"
	"github.com/cellrig/cellrig/internal/link"
	"github.com/cellrig/cellrig/proto/ident"
	"github.com/cellrig/cellrig/proto/sipmsg"
	"github.com/cellrig/cellrig/ue/imsclient"
)

const firstRegistration = ">REGISTER <401 >REGISTER <200"

func TestAUERegistersWithItsDerivedIdentitiesAndLearnsItsNumber(t *testing.T) {
	r := newRig(t, setup{})
	var first *sipmsg.Message
	r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) {
		if first == nil {
			first = m
		}
	})
	r.a.attach()
	r.run(time.Second)
	r.a.wantExchange(firstRegistration)
	if s := r.a.Status(); s.Registration != imsclient.Registered || s.Number != "+15550001" {
		t.Fatalf("the status is %+v", s)
	}
	for name, want := range map[string]string{
		"To":                    "<sip:001010000000001@" + domain + ">",
		"Authorization":         `username="001010000000001@` + domain + `",realm="` + domain + `",nonce="",uri="sip:` + domain + `",response=""`,
		"Contact":               `+sip.instance="<urn:gsma:imei:49015420-323751-0>"`,
		"P-Access-Network-Info": "3GPP-NR-FDD;utran-cell-id-3gpp=00101000001000000010",
	} {
		if !strings.Contains(first.Get(name), want) {
			t.Errorf("%s is %s, want %s in it", name, first.Get(name), want)
		}
	}
	r.wantQuiet()
}

func TestAUSIMThatIsAheadResynchronises(t *testing.T) {
	r := newRig(t, setup{})
	r.a.sqn = 1 << 20
	r.a.attach()
	r.run(time.Second)
	r.a.wantExchange(">REGISTER <401 " + firstRegistration)
	r.a.wantRegistration(imsclient.Registered, "")
}

func TestARefusedRegistrationNamesItsCauseAndIsNotRetried(t *testing.T) {
	for cause, spoil := range map[string]func(*rig){
		"the USIM refused the challenge: MAC failure": func(r *rig) { r.a.secrets.K[0]++ },
		"403 Forbidden: not a subscriber":             func(r *rig) { r.a.imsi = "001019999999999" },
		"the response to the challenge is wrong": func(r *rig) {
			r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) {
				m.Set("Authorization", strings.Replace(m.Get("Authorization"), `cnonce="`, `cnonce="0`, 1))
			})
		},
		"derived from one IMSI": func(r *rig) {
			r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) { m.Set("To", "<sip:001010000000002@"+domain+">") })
		},
		"the home domain here is " + domain: func(r *rig) {
			r.a.Client = imsclient.New(r.devices, "ue1", imsclient.Config{IMSI: r.a.imsi, Home: ident.MustPLMN("999", "70")}, r.a)
		},
	} {
		t.Run(cause, func(t *testing.T) {
			r := newRig(t, setup{})
			spoil(r)
			r.a.attach()
			r.wantQuiet()
			r.a.wantRegistration(imsclient.Unregistered, cause)
			if err := r.a.Dial("100"); !errors.Is(err, imsclient.ErrNotRegistered) || !matches(err, cause) || r.ims.Counts().Registrations != 0 {
				t.Errorf("Dial gives %v, and the IMS has %+v", err, r.ims.Counts())
			}
		})
	}
}

func TestANetworkThatAcceptsWithoutAChallengeIsNotBelieved(t *testing.T) {
	r := newRig(t, setup{})
	r.edit("ims", "401 Unauthorized", func(_ *link.Crossing, m *sipmsg.Message) { m.Status = sipmsg.OK })
	r.a.attach()
	r.run(time.Second)
	r.a.wantRegistration(imsclient.Unregistered, "without proving who it is")
}

func TestEndlessChallengesEndTheAttempt(t *testing.T) {
	r := newRig(t, setup{})
	r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) { m.Set("Authorization") })
	r.a.attach()
	r.run(time.Second)
	r.a.wantRegistration(imsclient.Unregistered, "4 challenges in a row")
}

func TestAnUnansweredRegisterIsSentElevenTimesAndRetriedAfterABackOff(t *testing.T) {
	r := newRig(t, setup{})
	r.a.cutOff = true
	r.a.attach()
	r.run(32*time.Second + time.Millisecond)
	r.a.wantExchange(strings.TrimSpace(strings.Repeat(">REGISTER ", 11)))
	r.a.wantRegistration(imsclient.Unregistered, "408 Request Timeout: 10.46.0.2 did not answer the REGISTER in 32s")
	r.a.cutOff = false
	r.run(29 * time.Second)
	r.a.wantExchange("")
	r.run(32 * time.Second)
	r.a.wantRegistration(imsclient.Registered, "")
}

func TestATapCanRefuseARequestWithAStatus(t *testing.T) {
	r := newRig(t, setup{})
	r.fabric.Clear.Add(func(c *link.Crossing) {
		if c.Node == "ims" && c.UE == "ue1" && c.Way == link.Inbound {
			c.Refusal = &sipmsg.Message{Status: sipmsg.ServiceUnavailable}
		}
	})
	r.a.attach()
	r.run(time.Second)
	r.a.wantRegistration(imsclient.Unregistered, "503 Service Unavailable")
}

func TestARegistrationIsRefreshedInTimeAndExpiresWithoutThat(t *testing.T) {
	for expiry, refresh := range map[time.Duration]time.Duration{time.Hour: 50 * time.Minute, 10 * time.Minute: 5 * time.Minute} {
		r := registered(t, setup{config: func(c *ims.Config) { c.Expiry = expiry }})
		r.b.Detach()
		r.run(refresh - 2*time.Second)
		r.a.wantExchange("")
		r.run(2 * time.Second)
		r.a.wantExchange(">REGISTER <200")
		if r.run(expiry - refresh); r.ims.Counts().Registrations != 1 {
			t.Errorf("after %v the IMS has %+v, want the one registration that was refreshed", expiry, r.ims.Counts())
		}
	}
}

func TestReregistrationTellsTheNewAccessAndNeedsNoChallenge(t *testing.T) {
	r := registered(t, setup{})
	var access string
	r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) { access = m.Get("P-Access-Network-Info") })
	r.a.SetAccess(imsclient.EUTRA(ident.TAI{PLMN: home, TAC: 1}, 0x19b))
	if r.a.Reregister(); !r.a.Status().Refreshing {
		t.Error("the status does not show the refresh")
	}
	r.run(time.Second)
	r.a.wantExchange(">REGISTER <200")
	if want := "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010001000019B"; access != want {
		t.Errorf("the access is %s, want %s", access, want)
	}
}

func TestReplayedCredentialsGetANewChallenge(t *testing.T) {
	r := registered(t, setup{})
	var credentials string
	remove := r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) { credentials = m.Get("Authorization") })
	r.a.Reregister()
	r.run(time.Second)
	remove()
	remove = r.edit("ue1", "REGISTER", func(_ *link.Crossing, m *sipmsg.Message) {
		m.Set("Authorization", credentials)
		remove()
	})
	r.a.Reregister()
	r.run(time.Second)
	r.a.wantExchange(">REGISTER <200 " + firstRegistration)
}

func TestTheLastCommandWinsWhenCommandsOverlap(t *testing.T) {
	for gap := time.Duration(0); gap < 6*latency; gap += latency {
		r := newRig(t, setup{})
		for _, command := range []func(){r.a.attach, r.a.Deregister, r.a.attach, r.a.Reregister, r.b.attach, r.b.Reregister, r.b.Deregister} {
			command()
			r.run(gap)
		}
		r.wantQuiet()
		r.a.wantRegistration(imsclient.Registered, "")
		if r.b.wantRegistration(imsclient.Unregistered, ""); r.ims.Counts().Registrations != 1 {
			t.Errorf("with gaps of %v the IMS has %+v", gap, r.ims.Counts())
		}
	}
}

func TestDeregistrationEndsTheCallAndLeavesNothing(t *testing.T) {
	r := registered(t, setup{})
	r.connect()
	r.a.Deregister()
	r.run(time.Second)
	r.b.wantCall(imsclient.Idle, "")
	r.b.Deregister()
	if r.wantQuiet(); r.ims.Counts() != (ims.Counts{}) {
		t.Errorf("the IMS has %+v", r.ims.Counts())
	}
}

func TestARegistrationFromANewAddressReplacesTheOld(t *testing.T) {
	r := registered(t, setup{})
	r.b.addr = netip.MustParseAddr("10.46.1.99")
	r.b.attach()
	r.run(time.Second)
	if r.connect(); r.ims.Counts().Registrations != 2 {
		t.Errorf("the IMS has %+v", r.ims.Counts())
	}
}

func TestAPCSCFOfTheOtherFamilyIsAFailure(t *testing.T) {
	r := newRig(t, setup{})
	r.a.Attach(r.a.addr, imsIPv6)
	r.a.wantRegistration(imsclient.Unregistered, "cannot be reached from 10.46.1.1")
}
