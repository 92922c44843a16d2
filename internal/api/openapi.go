package api

import (
	_ "embed"
	"net/http"
	"reflect"
)

// openAPI is made from the routes and their types by: go test ./internal/api -run OpenAPI -update
//
//go:embed openapi.json
var openAPI []byte

func describeAPI() endpoint {
	handler := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", jsonType)
		_, _ = w.Write(openAPI) // a client that has gone needs no answer
	}
	return endpoint{handler: http.HandlerFunc(handler), out: map[string]reflect.Type{jsonType: nil}}
}
