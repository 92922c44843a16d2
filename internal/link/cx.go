package link

import (
	"fmt"
	"strings"

	"github.com/cellrig/cellrig/proto/ident"
)

// Cx is the home network as the IMS sees it, shaped after TS 29.228.
type Cx struct {
	Authenticate Service[MultimediaAuthRequest, MultimediaAuthAnswer]
	Locate       Service[LocationInfoRequest, LocationInfoAnswer]
}

// Number is a telephone number: digits, perhaps after a plus sign.
type Number string

// ParseNumber checks a telephone number.
func ParseNumber(s string) (Number, error) {
	const maxDigits = 20
	digits := strings.TrimPrefix(s, "+")
	if digits == "" || len(digits) > maxDigits || strings.Trim(digits, "0123456789") != "" {
		return "", fmt.Errorf("%q is not a telephone number: give 1 to %d digits, with or without a + before them", s, maxDigits)
	}
	return Number(s), nil
}

// MultimediaAuthRequest asks for an IMS-AKA challenge (TS 33.203 §6.1).
type MultimediaAuthRequest struct {
	IMSI   ident.IMSI
	Resync *Resync
}

// MultimediaAuthAnswer is a challenge with the subscriber's number, or the reason why there is none.
type MultimediaAuthAnswer struct {
	RAND, AUTN [16]byte
	XRES       [8]byte
	Number     Number
	Err        error
}

// LocationInfoRequest asks whose a number is.
type LocationInfoRequest struct {
	Number Number
}

// LocationInfoAnswer names a number's owner. The IMSI is empty if it has none.
type LocationInfoAnswer struct {
	IMSI ident.IMSI
}

func (MultimediaAuthRequest) MessageName() string { return "Multimedia-Auth-Request" }
func (MultimediaAuthAnswer) MessageName() string  { return "Multimedia-Auth-Answer" }
func (LocationInfoRequest) MessageName() string   { return "Location-Info-Request" }
func (LocationInfoAnswer) MessageName() string    { return "Location-Info-Answer" }
