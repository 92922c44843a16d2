package lab

// Pending counts the timers and the procedures of a network in virtual time.
func (n *Network) Pending() (timers, procedures int) { return n.world.Pending() }
