package api

import (
	"cmp"
	"context"
	"net/http"
	"reflect"

	"github.com/cellrig/cellrig/lab"
)

// route is a row of the API. The server and openapi.json are both made from these.
type route struct {
	method, path, summary string
	open                  bool // needs no token
	endpoint
}

// endpoint is a handler, with what it takes and gives.
type endpoint struct {
	handler http.Handler
	query   map[string]string // says what each parameter means
	in      reflect.Type
	// out has the type of a success for each media type. It is nil for what is not JSON.
	out map[string]reflect.Type
}

func (s service) routes() []route {
	get := func(path, summary string, e endpoint) route {
		return route{http.MethodGet, prefix + path, summary, false, e}
	}
	post := func(path, summary string, e endpoint) route {
		return route{http.MethodPost, prefix + path, summary, false, e}
	}
	return []route{
		{http.MethodGet, healthPath, "Say whether the network is ready", true, handle(s.health)},
		{http.MethodGet, "/metrics", "Give metrics for Prometheus", false, s.metrics()},
		{http.MethodGet, prefix + "/openapi.json", "Describe this API", true, describeAPI()},

		get("/status", "Look at the whole network", handle(s.status)),
		get("/namespaces/{name}", "Find the network namespace of a UE, or of dn", handle(s.namespace)),

		get("/ues/{name}", "Look at a UE", handle(s.ue)),
		post("/ues/{name}/on", "Switch on, register and open the config's sessions", handle(s.ueVerb((*lab.UE).On))),
		post("/ues/{name}/off", "Deregister and switch off", handle(s.ueVerb((*lab.UE).Off))),
		post("/ues/{name}/idle", "Release the radio connection", handle(s.ueVerb((*lab.UE).Idle))),
		post("/ues/{name}/connect", "Open a session", handle(s.connect)),
		post("/ues/{name}/disconnect", "Release a session", handle(s.disconnect)),
		post("/ues/{name}/call", "Make a voice call", handle(s.call)),
		post("/ues/{name}/answer", "Take the call that rings", handle(s.ueVerb((*lab.UE).Answer))),
		post("/ues/{name}/hangup", "End, cancel or decline the call", handle(s.ueVerb((*lab.UE).HangUp))),
		post("/ues/{name}/handover", "Hand the UE over to a cell", handle(s.handover)),
		post("/ues/{name}/loop", "Close or open the test loop", handle(onUE(s, loop))),
		post("/ues/{name}/deregister", "Have the network end the registration", handle(onUE(s, deregister))),
		post("/ues/{name}/at", "Run an AT command of TS 27.007", handle(s.at)),
		post("/ues/{name}/ping", "Ping from the built-in IP stack", ping(s.device)),

		get("/visitors/{name}", "Look at a UE of another process", handle(s.visitor)),
		post("/visitors/{name}/idle", "Release its connection", handle(onVisitor(s, release))),
		post("/visitors/{name}/loop", "Close or open its test loop", handle(onVisitor(s, loop))),
		post("/visitors/{name}/deregister", "End its registration", handle(onVisitor(s, deregister))),
		post("/visitors/{name}/ping", "Ping it from the gateway", ping(s.subscriber)),

		post("/functions/{name}/restart", "Restart a base station, the AMF or the MME", handle(s.restart)),

		get("/cells/{name}", "Look at a cell", handle(s.cell)),
		post("/cells/{name}/on", "Put the cell on the air", handle(s.cellVerb((*lab.Cell).Switch, true))),
		post("/cells/{name}/off", "Take the cell off the air", handle(s.cellVerb((*lab.Cell).Switch, false))),
		post("/cells/{name}/bar", "Keep UEs from camping on the cell", handle(s.cellVerb((*lab.Cell).Bar, true))),
		post("/cells/{name}/unbar", "Let UEs camp on the cell", handle(s.cellVerb((*lab.Cell).Bar, false))),
		post("/cells/{name}/level", "Set the level at which UEs receive the cell", handle(s.level)),
		post("/cells/{name}/eab", "Set an LTE cell's extended access barring", handle(s.eab)),

		get("/events", "Stream the history and then each new event; the schema is that of a data line", s.events()),
		get("/events/{id}", "Decode the event of that id, with keys hidden", handle(s.event)),
		get("/capture", "Download the history as a pcapng, which holds session keys", s.capture()),

		get("/cases", "List the test cases", handle(listCases)),
		post("/cases/run", "Run a test case on a network of its own, in virtual time", handle(inTurn(maxCases, runCase))),
	}
}

type operation[In, Out any] = func(ctx context.Context, name string, in In) (Out, error)

func handle[In, Out any](do operation[In, Out]) endpoint {
	return endpoint{
		in: reflect.TypeFor[In](), out: map[string]reflect.Type{jsonType: reflect.TypeFor[Out]()},
		handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			in, err := read[In](w, r)
			if err != nil {
				fail(w, r, err)
				return
			}
			out, err := do(r.Context(), cmp.Or(r.PathValue("name"), r.PathValue("id")), in)
			answer(w, r, out, err)
		}),
	}
}
