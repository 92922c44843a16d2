//go:build linux && !race

package docker

import (
	"archive/tar"
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cellrig/cellrig/internal/testenv"
)

// The tests pull nothing. They import stand-ins for the Dockerfile's base images, made of this machine's BusyBox, Go
// toolchain and caches.

// root is a file system on its way to docker import.
type root struct {
	t *testing.T
	*tar.Writer
}

func (r root) folder(name string, mode int64) {
	check(r.t, r.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: name, Mode: mode}))
}

// copy adds a file, or all the files in a folder but for the tests of Go itself.
func (r root) copy(from, to string) {
	from, err := filepath.EvalSymlinks(from)
	check(r.t, err)
	check(r.t, filepath.WalkDir(from, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "testdata" || strings.HasSuffix(path, "/src/cmd"):
			return fs.SkipDir
		case !entry.Type().IsRegular() || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		content, err := os.ReadFile(path)
		if err == nil {
			err = r.WriteHeader(&tar.Header{Name: to + path[len(from):], Mode: 0o755, Size: int64(len(content)), ModTime: time.Now()})
		}
		if err == nil {
			_, err = r.Write(content)
		}
		return err
	}))
}

func (r root) addBusyBox() {
	busybox := testenv.Tool(r.t, "busybox")
	if exec.Command("ldd", busybox).Run() == nil {
		testenv.Skip(r.t, "busybox is not static: install busybox-static")
	}
	r.folder("tmp", 0o1777)
	r.copy(busybox, "bin/busybox")
	for applet := range strings.FieldsSeq(run(r.t, exec.Command(busybox, "--list"))) {
		if applet != "busybox" {
			check(r.t, r.WriteHeader(&tar.Header{Typeflag: tar.TypeSymlink, Name: "bin/" + applet, Linkname: "busybox"}))
		}
	}
}

// goTool runs go as the Dockerfile does.
func goTool(t *testing.T, args ...string) []string {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = "..", append(os.Environ(), "CGO_ENABLED=0")
	return strings.Fields(run(t, cmd))
}

func (r root) addGo() {
	places := goTool(r.t, "env", "GOROOT", "GOTOOLDIR", "GOMODCACHE", "GOCACHE")
	goroot, tools, modules, cache := places[0], places[1], places[2], places[3]
	for _, name := range []string{"VERSION", "go.env", "bin/go", "pkg/include", "src"} {
		r.copy(filepath.Join(goroot, name), "go/"+name)
	}
	for _, name := range []string{"asm", "compile", "link"} {
		r.copy(filepath.Join(tools, name), "go/pkg/tool/"+filepath.Base(tools)+"/"+name)
	}
	r.addModules(filepath.Join(modules, "cache/download"))
	r.addCompiled(cache)
}

// addModules adds the modules that cellrig is made of, in the form of a proxy.
func (r root) addModules(downloads string) {
	goMods := goTool(r.t, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.GoMod}}{{end}}{{end}}", "./cmd/cellrig")
	slices.Sort(goMods)
	for _, goMod := range slices.Compact(goMods) {
		for _, kind := range []string{".mod", ".zip"} {
			path := strings.TrimSuffix(goMod, ".mod") + kind
			r.copy(path, "proxy"+path[len(downloads):])
		}
	}
}

// addCompiled adds cellrig's packages from the build cache, which saves minutes. Any that does not fit is compiled again.
func (r root) addCompiled(cache string) {
	outputs := map[string]bool{}
	for _, path := range goTool(r.t, "list", "-deps", "-export", "-trimpath", "-f", "{{.Export}}", "./cmd/cellrig") {
		outputs[strings.TrimSuffix(filepath.Base(path), "-d")] = true
		r.copy(path, "cache"+path[len(cache):])
	}
	actions, err := filepath.Glob(filepath.Join(cache, "*/*-a"))
	check(r.t, err)
	for _, path := range actions {
		entry, _ := os.ReadFile(path) // "v1 ACTION OUTPUT SIZE TIME"
		if fields := strings.Fields(string(entry)); len(fields) > 2 && outputs[fields[2]] {
			r.copy(path, "cache"+path[len(cache):])
		}
	}
}

// importImage makes an image of what fill adds, with these instructions of a Dockerfile.
func importImage(t *testing.T, name string, fill func(root), instructions ...string) {
	var archive bytes.Buffer
	r := root{t, tar.NewWriter(&archive)}
	fill(r)
	check(t, r.Close())
	cmd := exec.Command("docker", "import")
	for _, instruction := range instructions {
		cmd.Args = append(cmd.Args, "--change", instruction)
	}
	cmd.Args, cmd.Stdin = append(cmd.Args, "-", name), &archive
	run(t, cmd)
}

// importStandIns returns the variables that have Compose build on them. The images go when the test ends, with all that was built on them.
func importStandIns(t *testing.T, id string) (args []string) {
	label, goImage, baseImage := "cellrig-test="+id, id+"-go", id+"-base"
	t.Cleanup(func() {
		run(t, exec.Command("docker", "image", "prune", "--all", "--force", "--filter", "label="+label))
	})
	importImage(t, baseImage, root.addBusyBox, "LABEL "+label)
	importImage(t, goImage, func(r root) { r.addBusyBox(); r.addGo() },
		"LABEL "+label, "ENV PATH=/go/bin:/bin GOCACHE=/cache GOPATH=/gopath GOPROXY=file:///proxy GOTOOLCHAIN=local")
	return []string{"GO_IMAGE=" + goImage, "BASE_IMAGE=" + baseImage, "BUILD_NETWORK=none"}
}
