package lab

import "github.com/cellrig/cellrig/smf"

// Pending counts the timers and the procedures of a network in virtual time.
func (n *Network) Pending() (timers, procedures int) { return n.world.Pending() }

// InSMF returns the SMF's sessions of a UE, and how many addresses it has given to all, in virtual time.
func (u *UE) InSMF() (sessions []smf.Session, addresses int) {
	return u.network.smf.f.SessionsOf(u.imsi), u.network.smf.f.Addresses()
}
