package ap

import (
	"fmt"

	"github.com/cellrig/cellrig/proto/internal/enum"
)

// CauseGroupText names a group of causes. The groups count from 1.
func CauseGroupText(group uint8) string {
	return enum.Name(group, "group", 1, "radioNetwork", "transport", "nas", "protocol", "misc")
}

// CauseText puts a cause in words. Its high octet is the group; name is that of its value, if there is one.
func CauseText(cause uint16, name string) string {
	switch {
	case cause == 0:
		return "no cause"
	case name == "":
		name = fmt.Sprint("value ", uint8(cause))
	}
	return CauseGroupText(uint8(cause>>8)) + ": " + name
}
