package architecture

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/cellrig/cellrig/"

var functions = []string{"ue", "gnb", "enb", "n3iwf", "amf", "mme", "smf", "hss", "ims", "userplane"}

// layers lists the packages from the top down, each with those below it in the tree. A package imports only from its
// own layer or from lower ones.
var layers = [][]string{
	{"cmd", "bench"},
	{"conformance", "internal/load", "internal/api", "internal/web", "internal/report", "internal/architecture"},
	{"lab", "internal/remote", "internal/ladder", "internal/capture"},
	functions,
	{"internal/link", "internal/radio", "internal/ping", "internal/hoststack", "internal/netstack", "internal/socks", "internal/sip", "internal/ran", "internal/nwu", "internal/core"},
	{"internal/sim", "internal/trace", "internal/timer", "internal/protect", "internal/pool", "internal/inet", "internal/offload", "internal/tun", "internal/transport", "internal/charset", "internal/testenv", "internal/asn1gen"},
	{"proto"},
}

// deterministic lists the packages that run under either clock and must not bring their own.
var deterministic = append([]string{
	"proto", "internal/link", "internal/sip", "internal/ran", "internal/nwu", "internal/core", "internal/radio", "internal/ping", "internal/protect", "internal/pool", "internal/inet", "internal/offload",
}, functions...)

type goPackage struct {
	ImportPath, Dir, Export string
	GoFiles, Imports        []string
}

var listed = sync.OnceValues(func() (all []goPackage, err error) {
	out, err := exec.Command("go", "list", "-deps", "-export", "-json=ImportPath,Dir,Export,GoFiles,Imports", module+"...").Output()
	for d := json.NewDecoder(bytes.NewReader(out)); err == nil && d.More(); {
		var p goPackage
		err = d.Decode(&p)
		all = append(all, p)
	}
	return all, err
})

func packages(t *testing.T) []goPackage {
	all, err := listed()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	return all
}

// rootIn returns the entry of the list under which the package lies.
func rootIn(list []string, path string) (string, bool) {
	for _, root := range list {
		if strings.HasPrefix(path+"/", module+root+"/") {
			return root, true
		}
	}
	return "", false
}

// forTests reports whether a package has only tests, or only helps them.
func forTests(p goPackage) bool { return len(p.GoFiles) == 0 || slices.Contains(p.Imports, "testing") }

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(layer []string) bool {
		_, ok := rootIn(layer, path)
		return ok
	})
}

func TestImportsRunOneWay(t *testing.T) {
	for _, p := range packages(t) {
		if !strings.HasPrefix(p.ImportPath, module) || forTests(p) {
			continue
		}
		layer := layerOf(p.ImportPath)
		if layer < 0 {
			t.Errorf("%s is in no layer", p.ImportPath)
		}
		own, _ := rootIn(functions, p.ImportPath)
		for _, imported := range p.Imports {
			function, isFunction := rootIn(functions, imported)
			switch {
			case !strings.HasPrefix(imported, module):
			case layerOf(imported) < layer:
				t.Errorf("%s imports %s, which is above it", p.ImportPath, imported)
			case isFunction && function != own && p.ImportPath != module+"lab":
				t.Errorf("%s imports the network function %s, as only lab may", p.ImportPath, function)
			}
		}
	}
}

func TestProtocolCodeHasNoClockConcurrencyOrChanceOfItsOwn(t *testing.T) {
	checked := 0
	for _, p := range packages(t) {
		if _, ok := rootIn(deterministic, p.ImportPath); !ok || forTests(p) {
			continue
		}
		sources := map[string]any{}
		for _, name := range p.GoFiles {
			sources[filepath.Join(p.Dir, name)] = nil
		}
		for _, fault := range faults(t, sources) {
			t.Error(fault)
		}
		checked++
	}
	if checked < len(deterministic) {
		t.Fatalf("only %d packages were checked", checked)
	}
}

func TestEachKindOfFaultIsFound(t *testing.T) {
	found := faults(t, map[string]any{"bad.go": `package bad
		import ("maps"; "math/rand/v2"; "slices"; "time")
		func f(m map[int]int) {
			go f(m)
			select {}
			for range m {}
			_, _, _ = time.Now(), rand.Int(), maps.Keys(m)
			_, _ = slices.Sorted(maps.Keys(m)), time.Second
		}`})
	if len(found) != 6 {
		t.Fatalf("found %q, want six faults", found)
	}
}

func faults(t *testing.T, sources map[string]any) (found []string) {
	fset := token.NewFileSet()
	var files []*ast.File
	for name, source := range sources {
		file, err := parser.ParseFile(fset, name, source, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) {
		all := packages(t)
		return os.Open(all[slices.IndexFunc(all, func(p goPackage) bool { return p.ImportPath == path })].Export)
	})}
	if _, err := config.Check("", fset, files, info); err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		ast.Inspect(file, func(n ast.Node) bool {
			if call, ok := n.(*ast.CallExpr); ok && nameOf(info, call.Fun) == "slices.Sorted" {
				return false
			}
			if fault := faultIn(info, n); fault != "" {
				found = append(found, fset.Position(n.Pos()).String()+": "+fault)
			}
			return true
		})
	}
	return found
}

func faultIn(info *types.Info, n ast.Node) string {
	switch n := n.(type) {
	case *ast.GoStmt:
		return "starts a goroutine"
	case *ast.SelectStmt:
		return "selects"
	case *ast.RangeStmt:
		if _, isMap := info.TypeOf(n.X).Underlying().(*types.Map); isMap {
			return "depends on a map's order"
		}
	case *ast.SelectorExpr:
		name := nameOf(info, n)
		banned := []string{
			"time.Now", "time.Since", "time.Until", "time.Sleep", "time.After", "time.AfterFunc", "time.Tick", "time.NewTimer",
			"time.NewTicker", "maps.All", "maps.Keys", "maps.Values",
		}
		if slices.Contains(banned, name) || strings.HasPrefix(name, "math/rand") || strings.HasPrefix(name, "crypto/rand.") {
			return "uses " + name
		}
	}
	return ""
}

// nameOf returns the full name of something that a package exports, such as time.Now.
func nameOf(info *types.Info, e ast.Expr) string {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		if id, ok := selector.X.(*ast.Ident); ok {
			if p, ok := info.Uses[id].(*types.PkgName); ok {
				return p.Imported().Path() + "." + selector.Sel.Name
			}
		}
	}
	return ""
}
