package lab_test

import (
	"testing"
	"time"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/proto/nas5gs"
	"github.com/cellrig/cellrig/proto/naseps"
	"github.com/cellrig/cellrig/proto/nasie"
	"github.com/cellrig/cellrig/proto/ngap"
)

// These tests play what other stacks were seen to do.

func TestAnAttachWithNoAPNAsksForNoESMInformation(t *testing.T) {
	r := wired(t, lte+"ues: [{sessions: []}]")
	requests := record[*naseps.AttachRequest](r, "mme")
	r.do(r.Start())
	m, err := naseps.Decode((*requests)[0].ESM, nasie.FromUE)
	equal(t, err, nil)
	equal(t, m.(*naseps.PDNConnectivityRequest).InformationTransfer, false)
	r.count("ESM INFORMATION REQUEST", 0)
	equal(t, r.status().Sessions[0].MTU, 1400)
}

func TestADNNRefusedBy5GMMStatusFailsThatSessionAloneAndAtOnce(t *testing.T) {
	r := wired(t, nr)
	on(r, "amf", func(c *lab.Crossing, m *nas5gs.ULNASTransport) {
		if m.DNN == "ims" {
			c.Refusal, c.KeepOpen = &nas5gs.MMStatus{Cause: nas5gs.CauseDNNNotInSlice}, true
		}
	})
	says(t, r.try(r.Start()), `"ims"`, "#91")
	r.count("T3580 expired", 0)
	r.pings(lab.PingOptions{})
}

func TestACoreThatIsSlowToAnswerTheSetupIsWaitedFor(t *testing.T) {
	r := wired(t, nr)
	on(r, "amf", func(c *lab.Crossing, _ *ngap.NGSetupRequest) { c.Delay = 12 * time.Second })
	r.do(r.Start())
	r.count("NGSetupRequest", 1)
}

func TestAFailureOnWiFiAloneSaysSo(t *testing.T) {
	r := wired(t, both)
	on(r, "amf", func(c *lab.Crossing, m *ngap.InitialUEMessage) { c.Dropped = m.Location.N3IWF.IsValid() })
	says(t, r.try(r.Start()), "ue1: over Wi-Fi: registration got no answer")
}
