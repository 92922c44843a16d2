package api

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/cellrig/cellrig/internal/web"
	"github.com/cellrig/cellrig/lab"
)

// Server answers for a network in real time.
type Server struct {
	service service
}

// Start starts a network, and returns that with a server that has seen it from the beginning.
func Start(n *lab.Network) (*Server, lab.Action) {
	s := service{network: n, started: new(atomic.Bool), epoch: time.Now().Add(-n.Now()), history: new(history), counters: newCounters()}
	s.dropped, s.looks = &dropped{logLines: func() uint64 { return 0 }}, make(turns, maxLooks)
	s.packets = &sampler{watch: n.Watch, keep: s.history.add}
	n.Watch(alwaysKept, func(e lab.Event) { // until the network is closed
		s.history.add(e)
		s.counters.count(e)
	})
	started := n.Start()
	started.Then(func(error) { s.started.Store(true) })
	return &Server{s}, started
}

// CountLog has the status and the metrics tell how many lines the process's log has lost. It comes before Serve.
func (s *Server) CountLog(lost func() uint64) { s.service.dropped.logLines = lost }

// Serve answers until ctx ends. Requests that still wait then get 503.
func (s *Server) Serve(ctx context.Context, l net.Listener, access Access, log *zap.Logger) error {
	const grace = time.Second
	address, _ := l.Addr().(*net.TCPAddr)
	exposed := address == nil || !address.IP.IsLoopback()
	if exposed && access.Token == "" {
		return ErrNeedsToken
	}
	server := newHTTPServer(access.guard(exposed, s.service.handler(access.Token)))
	server.BaseContext, server.ErrorLog = func(net.Listener) context.Context { return ctx }, zap.NewStdLog(log)
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(limit(l)) }()
	select {
	case err := <-failed:
		return errors.Join(fmt.Errorf("the API has stopped: %w", err), server.Close())
	case <-ctx.Done():
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if server.Shutdown(last) != nil {
		return server.Close()
	}
	return nil
}

func (s service) handler(token Token) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/", noRoute)
	web.Register(mux)
	mux.Handle("GET "+prefix, http.RedirectHandler("/", http.StatusSeeOther)) // for whoever opens the API's URL
	for _, route := range s.routes() {
		handler := route.handler
		if !route.open {
			handler = token.require(handler)
		}
		mux.Handle(route.method+" "+route.path, handler)
		mux.HandleFunc(route.path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", route.method)
			fail(w, r, errorf(http.StatusMethodNotAllowed, "this route takes %s, not %s", route.method, r.Method))
		})
	}
	return mux
}

func noRoute(w http.ResponseWriter, r *http.Request) {
	fail(w, r, errorf(http.StatusNotFound, "there is no route %q; start at %s/status", r.URL.Path, prefix))
}
