// Package enum names the values of the codecs' enumerations.
package enum

import (
	"fmt"
)

// Name names a value of an enumeration whose names run from first. One that has no name is given as its kind and
// number.
func Name[E ~uint8](e E, kind string, first E, names ...string) string {
	if i := int(e) - int(first); i >= 0 && i < len(names) {
		return names[i]
	}
	return fmt.Sprintf("%s %d", kind, uint8(e))
}
