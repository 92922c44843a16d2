package lab_test

import (
	"testing"

	"github.com/cellrig/cellrig/lab"
	"github.com/cellrig/cellrig/lab/config"
)

func TestTrafficCountsEachPacketOfAPingOnceInEachDirection(t *testing.T) {
	c := config.Default()
	c.UEs[0].Sessions = c.UEs[0].Sessions[:1] // no SIP
	n, err := lab.New(c, lab.Options{Virtual: true})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	if err := n.Start().Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := n.UEs()[0].Ping(lab.PingOptions{Count: 3, Size: 72}).Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	status, err := n.Status().Wait(t.Context())
	if want := (lab.Volume{Packets: 3, Bytes: 300}); err != nil || *status.Traffic != (lab.Traffic{Uplink: want, Downlink: want}) {
		t.Errorf("got %+v, %v; want %+v each way", status.Traffic, err, want)
	}
}
