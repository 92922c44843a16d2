// Package web is the page of a running network: static files that use the HTTP API and nothing else.
package web

import (
	"embed"
	"io/fs"
	"net/http"
	"path"

	"github.com/cellrig/cellrig/internal/ladder"
)

//go:embed assets
var assets embed.FS

// policy lets the page load and ask only its own origin. With Trusted Types required and no policy to make them, no
// string can become markup, whatever the scripts do.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// types are stated, since package mime would ask the system, and Windows may call a script plain text.
var types = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

// Register adds the page at the root, and the files that it loads. They hold nothing of the network.
func Register(mux *http.ServeMux) {
	own, _ := fs.Sub(assets, "assets") // the name is valid
	mux.Handle("GET /{$}", file(own, "index.html"))
	// Paths are as in the source tree, so that an editor follows the imports.
	for prefix, files := range map[string]fs.FS{"/web/assets/": own, "/ladder/assets/": ladder.Assets()} {
		entries, _ := fs.ReadDir(files, ".") // they are embedded
		for _, entry := range entries {
			mux.Handle("GET "+prefix+entry.Name(), file(files, entry.Name()))
		}
	}
}

func file(files fs.FS, name string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		content, _ := fs.ReadFile(files, name)
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Content-Type", types[path.Ext(name)])
		_, _ = w.Write(content) // a client that has gone needs no answer
	}
}
