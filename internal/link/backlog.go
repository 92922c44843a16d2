package link

// BacklogLimit is how many requests of a peer may wait their turn on one connection or session.
const BacklogLimit = 128

// Backlog counts them.
type Backlog uint8

// Admit counts a request, unless there is no room for it.
func (b *Backlog) Admit() bool {
	if *b == BacklogLimit {
		return false
	}
	*b++
	return true
}

// Done says that a request has had its turn.
func (b *Backlog) Done() { *b-- }
