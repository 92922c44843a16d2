package transport

import (
	"net/netip"
	"testing"
	"testing/synctest"

	"github.com/cellrig/cellrig/internal/testenv"
)

func TestAssociationsPastALimitAreNotAdmittedUntilThereIsRoom(t *testing.T) {
	if !testenv.Capped(t, 1024) {
		return
	}
	synctest.Test(t, func(t *testing.T) {
		s := scriptWithNoSocket(t)
		defer s.listener.Close()
		peers := 0
		admitted := func() bool {
			peers++
			s.from = netip.AddrFrom4([4]byte{127, 1, byte(peers >> 8), byte(peers)})
			s.send(s.greet(scriptTag))
			select {
			case <-s.answers:
				return true
			default:
				return false
			}
		}
		var all []*Conn
		take := func() {
			c, err := s.listener.Accept()
			check(t, err)
			all = append(all, c)
		}
		waiting := 0
		for range 2 * backlog {
			if admitted() {
				waiting++
			}
		}
		for range waiting {
			take()
		}
		for range 2 * maxAssociations {
			if admitted() {
				take()
			}
		}
		if waiting != 128 || len(all) != 4096 {
			t.Errorf("%d waited to be accepted, and %d were admitted in all", waiting, len(all))
		}
		crash(all[0])
		if synctest.Wait(); !admitted() {
			t.Error("the room that one has left is not used")
		}
		take()
		for _, c := range all {
			crash(c)
		}
	})
}
