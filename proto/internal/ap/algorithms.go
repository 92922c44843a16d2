package ap

import (
	"fmt"
	"strings"
)

// Algorithms is a set of security algorithms in 16 bits, of which the highest is algorithm 1.
type Algorithms uint16

// Has reports whether the set holds algorithm n. It always holds 0.
func (a Algorithms) Has(n uint8) bool { return a.With(n) == a && n <= 16 }

// With returns the set with algorithm n added.
func (a Algorithms) With(n uint8) Algorithms {
	if n == 0 {
		return a
	}
	return a | 0x8000>>(n-1)
}

// String lists the algorithms' numbers, such as "0 1 2".
func (a Algorithms) String() string {
	var numbers []string
	for n := range uint8(17) {
		if a.Has(n) {
			numbers = append(numbers, fmt.Sprint(n))
		}
	}
	return strings.Join(numbers, " ")
}
