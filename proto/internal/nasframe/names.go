package nasframe

import "fmt"

// NameOf returns the name of a constant, or the number of a value that has none.
func NameOf[T ~uint8](names map[T]string, v T) string {
	if name, ok := names[v]; ok {
		return name
	}
	return fmt.Sprintf("value %d", uint8(v))
}

// CauseText returns the number of a cause with its meaning.
func CauseText[T ~uint8](names map[T]string, cause T) string {
	name, ok := names[cause]
	if !ok {
		name = "unknown cause"
	}
	return fmt.Sprintf("#%d (%s)", uint8(cause), name)
}
