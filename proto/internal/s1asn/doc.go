// Package s1asn holds the messages and IEs of S1AP (TS 36.413), and the ASN.1 types of the IEs in asn1gen.json.
// To use another message or IE, add its type there and run go generate with CELLRIG_TESTDATA set.
package s1asn

//go:generate go run ../../../internal/asn1gen -asn1 $CELLRIG_TESTDATA/asn1 asn1gen.json
