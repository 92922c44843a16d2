package architecture

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"
)

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

// It checks from source, which takes seconds where compiling every dependency again would take minutes.
func TestSourceTypeChecksForTheOtherSystemsOfARelease(t *testing.T) {
	for _, target := range []string{"darwin/arm64", "windows/amd64", "linux/arm64"} {
		system, arch, _ := strings.Cut(target, "/")
		all, err := goList([]string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0"})
		if err != nil || len(all) == 0 {
			t.Fatalf("go list for %s: %v", target, err)
		}
		positions, checked := token.NewFileSet(), map[string]*types.Package{"unsafe": types.Unsafe}
		for _, p := range all { // each after those that it imports
			if checked[p.ImportPath] != nil {
				continue
			}
			var files []*ast.File
			for _, name := range p.GoFiles {
				file, err := parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
				if err != nil {
					t.Fatal(err)
				}
				files = append(files, file)
			}
			config := types.Config{
				IgnoreFuncBodies: !strings.HasPrefix(p.ImportPath, module),
				Sizes:            types.SizesFor("gc", arch),
				Importer: importerFunc(func(path string) (*types.Package, error) {
					return checked[cmp.Or(p.ImportMap[path], path)], nil
				}),
			}
			if checked[p.ImportPath], err = config.Check(p.ImportPath, positions, files, nil); err != nil {
				t.Fatalf("%s: %v", target, err)
			}
		}
	}
}
