package sipmsg

import "strconv"

// Method is what a request asks for.
type Method string

// The methods that cellrig sends or answers.
const (
	Register Method = "REGISTER"
	Invite   Method = "INVITE"
	Ack      Method = "ACK"
	Cancel   Method = "CANCEL"
	Bye      Method = "BYE"
	Options  Method = "OPTIONS"
	Prack    Method = "PRACK"
	Update   Method = "UPDATE"
)

// Status is a response's code: 100 to 699.
type Status uint16

// The statuses that cellrig sends (RFC 3261 §21, RFC 3312 §8).
const (
	Trying                 Status = 100
	Ringing                Status = 180
	SessionProgress        Status = 183
	OK                     Status = 200
	BadRequest             Status = 400
	Unauthorized           Status = 401
	Forbidden              Status = 403
	NotFound               Status = 404
	MethodNotAllowed       Status = 405
	RequestTimeout         Status = 408
	BadExtension           Status = 420
	ExtensionRequired      Status = 421
	TemporarilyUnavailable Status = 480
	DoesNotExist           Status = 481
	LoopDetected           Status = 482
	TooManyHops            Status = 483
	BusyHere               Status = 486
	RequestTerminated      Status = 487
	NotAcceptableHere      Status = 488
	RequestPending         Status = 491
	ServerInternalError    Status = 500
	ServiceUnavailable     Status = 503
	PreconditionFailure    Status = 580
)

var phrases = map[Status]string{
	Trying: "Trying", Ringing: "Ringing", SessionProgress: "Session Progress", OK: "OK",
	BadRequest: "Bad Request", Unauthorized: "Unauthorized", Forbidden: "Forbidden", NotFound: "Not Found",
	MethodNotAllowed: "Method Not Allowed", RequestTimeout: "Request Timeout", BadExtension: "Bad Extension",
	ExtensionRequired: "Extension Required", TemporarilyUnavailable: "Temporarily Unavailable",
	DoesNotExist: "Call/Transaction Does Not Exist", LoopDetected: "Loop Detected", TooManyHops: "Too Many Hops",
	BusyHere: "Busy Here", RequestTerminated: "Request Terminated", NotAcceptableHere: "Not Acceptable Here",
	RequestPending: "Request Pending", ServerInternalError: "Server Internal Error",
	ServiceUnavailable: "Service Unavailable", PreconditionFailure: "Precondition Failure",
}

// String returns the code and, if it is one of those above, its usual phrase.
func (s Status) String() string {
	if phrase := phrases[s]; phrase != "" {
		return strconv.Itoa(int(s)) + " " + phrase
	}
	return strconv.Itoa(int(s))
}

// Final reports whether the status ends its transaction.
func (s Status) Final() bool { return s >= 200 }

// Success reports whether the status is of the class 2xx.
func (s Status) Success() bool { return s/100 == 2 }

// fullNames spells out the compact header names of RFC 3261 §7.3.3.
var fullNames = map[string]string{
	"c": "Content-Type", "e": "Content-Encoding", "f": "From", "i": "Call-ID", "k": "Supported",
	"l": "Content-Length", "m": "Contact", "s": "Subject", "t": "To", "v": "Via",
}
