package api_test

import (
	"encoding/json"
	"net/http"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cellrig/cellrig/internal/api"
)

// contract is openapi.json with its objects closed, so that a field that it lacks is a fault.
var contract = sync.OnceValue(func() (d api.Document) {
	text := strings.ReplaceAll(string(must(os.ReadFile("openapi.json"))), "#/components/schemas/", "#/$defs/")
	if err := json.Unmarshal([]byte(text), &d); err != nil {
		panic(err)
	}
	for _, schema := range d.Components.Schemas {
		schema.AdditionalProperties = &jsonschema.Schema{Not: &jsonschema.Schema{}}
	}
	return d
})

// conform holds an exchange to openapi.json. Every test's requests pass through it.
func conform(t *testing.T, r *http.Request, sent string, response *http.Response, answer string) {
	t.Helper()
	validate := func(body api.Body, mediaType, text string) {
		t.Helper()
		media, known := body.Content[mediaType]
		var value any
		if !known || json.Unmarshal([]byte(text), &value) != nil {
			t.Errorf("%s %s: openapi.json has no %s such as %.200s", r.Method, r.URL.Path, mediaType, text)
		} else if media.Schema != nil {
			root := jsonschema.Schema{Ref: media.Schema.Ref, Defs: contract().Components.Schemas}
			if err := must(root.Resolve(nil)).Validate(value); err != nil {
				t.Errorf("%s %s: %v", r.Method, r.URL.Path, err)
			}
		}
	}
	for path, methods := range contract().Paths {
		operation, takes := methods[strings.ToLower(r.Method)]
		if !takes || !regexp.MustCompile("^"+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "[^/]+")+"$").MatchString(r.URL.Path) {
			continue
		}
		outcome := "default"
		if response.StatusCode == http.StatusOK {
			if outcome = "200"; sent != "" && operation.RequestBody != nil {
				validate(*operation.RequestBody, "application/json", sent)
			}
		}
		validate(operation.Responses[outcome], response.Header.Get("Content-Type"), answer)
		return
	}
	if response.StatusCode == http.StatusOK {
		t.Errorf("openapi.json lacks %s %s", r.Method, r.URL.Path)
	}
}

func TestEachRouteOfTheServedOpenAPIExistsAndAsksForTheTokenAsItSays(t *testing.T) {
	s := serveWithToken(t, false)
	if _, text := s.ask("GET /openapi.json", ""); text != string(must(os.ReadFile("openapi.json"))) {
		t.Error("what is served is not the file")
	}
	for path, methods := range contract().Paths {
		for method, operation := range methods {
			want := http.StatusUnauthorized
			if operation.Security != nil {
				want = http.StatusOK
			}
			request := strings.ToUpper(method) + " /" + strings.NewReplacer("{", "", "}", "").Replace(path)
			if status, answer := s.ask(request, ""); status != want {
				t.Errorf("%s gave %d %.80s, want %d", request, status, answer, want)
			}
		}
	}
}
