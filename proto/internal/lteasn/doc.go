// Package lteasn holds the ASN.1 types of LTE RRC (TS 36.331), as far as the messages in asn1gen.json reach.
// To use another message, add it there and run go generate with CELLRIG_TESTDATA set.
package lteasn

//go:generate go run ../../../internal/asn1gen -asn1 $CELLRIG_TESTDATA/asn1 asn1gen.json
