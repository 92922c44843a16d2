package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/cellrig/cellrig/internal/charset"
	"github.com/cellrig/cellrig/lab"
)

func errorf(status int, format string, args ...any) *Error {
	return &Error{status, fmt.Sprintf(format, args...)}
}

// read takes a body of one JSON object with known fields. No body counts as {}.
func read[In any](w http.ResponseWriter, r *http.Request) (in In, err error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return in, errorf(http.StatusRequestEntityTooLarge, "the body is over %d bytes", maxBody)
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		return in, errorf(http.StatusRequestTimeout, "the request did not come whole within %v", readTimeout)
	} else if err != nil {
		return in, errorf(http.StatusBadRequest, "the body cannot be read: %v", err)
	}
	body, _ = io.ReadAll(charset.NewReader(bytes.NewReader(body))) // curl sends a file as it was saved
	if body = bytes.TrimSpace(body); len(body) == 0 {
		return in, nil
	}
	if body[0] != '{' || !json.Valid(body) {
		return in, errorf(http.StatusBadRequest, "the body must be one JSON object")
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&in)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return in, errorf(http.StatusBadRequest, "field %q cannot take that %s", wrong.Field, wrong.Value)
	} else if err != nil {
		return in, errorf(http.StatusBadRequest, "%s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return in, nil
}

func answer[Out any](w http.ResponseWriter, r *http.Request, out Out, err error) {
	if err != nil {
		fail(w, r, err)
		return
	}
	write(w, http.StatusOK, out)
}

func fail(w http.ResponseWriter, r *http.Request, err error) {
	e := errorOf(r, err)
	write(w, e.Status, e)
}

func errorOf(r *http.Request, err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	switch {
	case r.Context().Err() != nil:
		return &Error{http.StatusServiceUnavailable, "the network is shutting down"}
	case errors.Is(err, lab.ErrUnknownName):
		return &Error{http.StatusNotFound, err.Error()}
	case errors.Is(err, lab.ErrInvalid):
		return &Error{http.StatusBadRequest, err.Error()}
	}
	return &Error{http.StatusConflict, err.Error()}
}

func write[Out any](w http.ResponseWriter, status int, out Out) {
	body, err := json.Marshal(out)
	if err != nil {
		write(w, http.StatusInternalServerError, &Error{Message: err.Error()})
		return
	}
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // a client that has gone needs no answer
}
