// Package enum names the values of the codecs' enumerations.
package enum

import (
	"fmt"
	"slices"
)

// Name names a value of an enumeration whose names run from first. One that has no name is given as its kind and
// number.
func Name[E ~uint8](e E, kind string, first E, names ...string) string {
	if i := int(e) - int(first); i >= 0 && i < len(names) {
		return names[i]
	}
	return fmt.Sprintf("%s %d", kind, uint8(e))
}

// Parse returns the value with that name, in an enumeration whose names run from zero.
func Parse[E ~uint8](name, kind string, names []string) (E, error) {
	i := slices.Index(names, name)
	if i < 0 {
		return 0, fmt.Errorf("%s %q is not one of %v", kind, name, names)
	}
	return E(i), nil
}
