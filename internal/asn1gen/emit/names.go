// Package emit writes modelled ASN.1 types as Go.
package emit

import (
	"strings"

	"github.com/cellrig/cellrig/internal/asn1gen/model"
)

// goName turns ue-Identity into UeIdentity. A hyphen before a bare number stays, as an underscore, since it alone
// tells dB-4 from dB4.
func goName(name string) string {
	var b strings.Builder
	for part := range strings.SplitSeq(name, "-") {
		if strings.Trim(part, "0123456789") == "" {
			b.WriteByte('_')
		}
		b.WriteString(strings.ToUpper(part[:1]) + part[1:])
	}
	return b.String()
}

// typeName names a type written in place after what leads to it, as in RRCSetup_CriticalExtensions.
func typeName(t *model.Type) string {
	parts := make([]string, len(t.Path))
	for i, name := range t.Path {
		parts[i] = goName(name)
	}
	return strings.Join(parts, "_")
}
